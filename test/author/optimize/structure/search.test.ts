import { expect, test } from "vitest";
import { openBooks } from "../../../../src/author/optimize/books.js";
import { whyNoGain, whyNotAsGood } from "../../../../src/author/optimize/sealed.js";
import { splitScenarios } from "../../../../src/author/optimize/split.js";
import type { DecisionMeter, Measurement } from "../../../../src/author/optimize/structure/meter.js";
import { testStructure } from "../../../../src/author/optimize/structure/sealed.js";
import { searchStructure } from "../../../../src/author/optimize/structure/search.js";
import { hashOf } from "../../../../src/base/hash.js";
import { sum } from "../../../../src/base/stats/sample.js";
import { loadOneToolset } from "../../../../src/run/one-toolset.js";
import { groupOf } from "../../../../src/scenario/kinds.js";
import { loadScenarios } from "../../../../src/scenario/load.js";
import type { Design, SimulatedToolset } from "../../../../src/tools/simulated/format.js";

const NOISE_RUNS = Number(process.env.OPTIMIZE_NOISE_RUNS ?? 20);

const split = splitScenarios(loadScenarios(["easy", "medium"]) as never);
const sealedNames = split.sealed.map(({ name }) => name);
const [naive, compact] = ["naive", "compact"].map((name) => loadOneToolset(name) as SimulatedToolset);

type Score = (at: { design: Design; hash: string; decision: string; scenario: string }) => number;

const draw = (...key: unknown[]) => Number.parseInt(hashOf(key).slice(0, 8), 16) / 2 ** 32;

/** The search and its test, over scores that are given. Each probe costs 1. */
async function searching(original: SimulatedToolset, score: Score, { budget = Infinity, ...options } = {}) {
  const books = openBooks(budget, Infinity);
  const asked: Measurement[] = [];
  const known = new Set<string>();
  const missing = ({ toolset, scenarios, decisions }: Measurement) =>
    scenarios
      .flatMap(({ name }) => decisions.map((each) => toolset.hash + name + each))
      .filter((key) => !known.has(key));
  const meter: DecisionMeter = {
    ...books,
    costOf: async (all) => sum(all.map((each) => missing(each).length)),
    async measure(measurement) {
      const { toolset, scenarios, decisions } = measurement;
      asked.push(measurement);
      books.spend(missing(measurement).map((key) => known.add(key)).length);
      return scenarios.flatMap((scenario) =>
        decisions.map((decision) => {
          const right = score({ ...toolset, decision, scenario: scenario.name });
          const steps = [{ name: "1", right, unexplored: 0, sampled: 0, outcomes: {} }];
          return { ...groupOf(scenario), scenario: scenario.name, seed: 1, decision, steps } as never;
        }),
      );
    },
  };
  const tokensOf = ({ design }: SimulatedToolset) =>
    JSON.stringify(design.tools).length - (design.results === "table" ? 500 : 0);
  const outcome = { trials: [], stopped: undefined };
  const whyUnfit = async () => undefined;
  const best = await searchStructure(
    { goal: "success", meter, original, split, tokensOf, whyUnfit, ...options },
    outcome,
  );
  const searched = asked.splice(0);
  const sealed = await testStructure(meter, original, best, split.sealed);
  const edits = best.edits.map(({ where, after }) => `${where}: ${after}`);
  return { ...outcome, edits, sealed, searched, tested: asked, spent: known.size };
}

const likesWordsAndAdvice: Score = ({ design, decision, scenario }) => {
  const helps = { arguments: design.time === "natural", recover: design.errors === "instructive" }[decision];
  return 0.3 + (helps ? 0.2 + 0.2 * draw(scenario) : 0);
};

test("no cause is in both parts, whatever the order of the files", () => {
  const all = loadScenarios(["incidents"]);
  const [parts, turned] = [all, all.toReversed()].map((scenarios) => {
    const { search, sealed } = splitScenarios(scenarios as never);
    return [search, sealed].map((part) => [...new Set(part.map((scenario) => groupOf(scenario).cluster))]);
  });
  expect(turned).toEqual(parts);
  expect(parts[0].filter((cause) => parts[1].includes(cause))).toEqual([]);
  expect(Math.abs(parts[0].length - parts[1].length)).toBeLessThanOrEqual(1);
});

test("it finds the factors that help, and tests them once, where they act, on causes that it never saw", async () => {
  const { edits, sealed, searched, tested, trials } = await searching(naive, likesWordsAndAdvice);
  expect(edits).toEqual(["time: natural", "errors: instructive"]);
  expect(trials).toContainEqual(
    expect.objectContaining({
      name: "result form: table",
      against: { score: 0.3, decisions: ["conclude"], causes: 4 },
    }),
  );
  expect(searched.flatMap(({ scenarios }) => scenarios).filter(({ name }) => sealedNames.includes(name))).toEqual([]);
  expect(tested.map(({ order, decisions }) => `${order} ${decisions}`)).toEqual(
    ["listed", "reversed", "listed", "reversed"].map((order) => `${order} arguments,recover`),
  );
  expect(sealed?.figures).toMatchObject({ requests: sealedNames.length, before: expect.closeTo(0.3) });
  expect(whyNoGain(sealed as never)).toBeUndefined();
});

test("a gain on the search's causes alone, or one that another decision pays for, is not claimed", async () => {
  const fitted = await searching(naive, (at) => (sealedNames.includes(at.scenario) ? 0.3 : likesWordsAndAdvice(at)));
  expect(whyNoGain(fitted.sealed as never)).toBe("it showed no clear gain");
  const paid = await searching(naive, (at) =>
    sealedNames.includes(at.scenario) && at.decision === "recover" && at.design.time === "natural"
      ? 0.2
      : likesWordsAndAdvice(at),
  );
  expect(whyNoGain(paid.sealed as never)).toMatch(/lost too much at recover/);
});

test("for tokens it keeps the savings that cost nothing", async () => {
  const texts = (design: Design) =>
    Object.values(design.tools)
      .map(({ name, description }) => [name, description])
      .join();
  const score: Score = ({ design, decision }) =>
    decision === "route" && texts(design) !== texts(compact.design) ? 0.5 : 0.8;
  const { edits, sealed, trials } = await searching(compact, score, { goal: "tokens" } as never);
  expect(edits).toEqual(["result form: table"]);
  expect(trials).toContainEqual(expect.objectContaining({ name: "descriptions: first sentences only", kept: false }));
  expect(whyNotAsGood(sealed as never, 0.02)).toBeUndefined();
  expect((await searching(compact, () => 0.05, { goal: "tokens" } as never)).edits).toEqual([]);
});

test.each([30, 40, 70, 120])("a budget of %i holds, the sealed test included", async (budget) => {
  const { spent, stopped, edits } = await searching(naive, likesWordsAndAdvice, { budget });
  expect([spent <= budget, stopped, edits.length > 0]).toEqual([true, "budget", budget >= 40]);
});

test("a design that would fail the check is never tried", async () => {
  const whyUnfit = async ({ design }: SimulatedToolset) => (design.time === "natural" ? "no" : undefined);
  expect((await searching(naive, likesWordsAndAdvice, { whyUnfit } as never)).edits).toEqual(["errors: instructive"]);
});

test("on scores that are noise it seldom claims a gain", async () => {
  let [found, claimed] = [0, 0];
  for (let run = 0; run < NOISE_RUNS; run++) {
    const { sealed } = await searching(compact, ({ hash, decision, scenario }) => draw(run, hash, decision, scenario));
    if (sealed) found++;
    if (sealed && whyNoGain(sealed) === undefined) claimed++;
  }
  if (process.env.OPTIMIZE_NOISE_RUNS) console.log({ runs: NOISE_RUNS, found, claimed });
  expect(found).toBeGreaterThan(NOISE_RUNS / 4);
  expect(claimed).toBeLessThanOrEqual(0.05 * NOISE_RUNS);
});
