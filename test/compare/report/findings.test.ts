import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { lostAt } from "../../../src/compare/report/losses.js";
import { summarise } from "../../../src/compare/report/summary.js";
import { partsOf, viewOf } from "../../../src/compare/report/view.js";
import type { Episode } from "../../../src/episode/score/episode.js";
import type { Manifest } from "../../../src/run/manifest.js";
import { tempFolder, tooltrial } from "../../support/cli.js";
import { arm, call, episode, times, tokens, writeRun } from "./support.js";

async function report(arms: Episode[][], changes: Partial<Manifest> = {}) {
  const summary = await summarise([writeRun(arms.flat(), changes)]);
  const of = (metric: string) => summary.comparisons.find((each) => each.metric === metric && each.head === "head");
  const view = viewOf(summary, partsOf(summary)[0]);
  return { summary, of, ...view, notes: view.footnotes.map(({ text }) => text) };
}

const costing = (total: number) => (each: Episode) => ({ tokens: tokens(total + 10 * each.seed), steps: each.seed });
const SIX_WINS = [arm("base", "000000 11"), arm("head", "111111 11")];

describe("a report's first sentence", () => {
  it("gives a gap in evidence where both sides solve as much, and then what is still open", async () => {
    const mixed = times(6, "1000 0100");
    const { headline, details, of } = await report([
      arm("base", mixed),
      arm("head", mixed, () => ({ evidenceStep: 1 })),
    ]);
    expect(headline).toBe(
      "Compared with base on incidents like these, head reaches the evidence more often (100% against 25%).",
    );
    expect(details).toEqual([expect.stringMatching(/^No clear difference in episodes solved: this run could only/)]);
    expect(of("evidence")).toMatchObject({ finding: "better", verdict: "unclear", reason: "descriptive" });
  });

  it("calls a difference negligible only when there are pairs enough to rule out 5 points", async () => {
    const alike = (scenarios: number) => ["base", "head"].map((name) => arm(name, times(scenarios, "10")));
    expect((await report(alike(30))).of("solved").finding).toBe("unclear");
    expect((await report(alike(100))).headline).toBe(
      "head differs from base by under 5 points in episodes solved, evidence reached and correct calls, and by under 5% in tokens, which is negligible, on incidents like these.",
    );
  });

  it("says what a run without a clear difference could have detected", async () => {
    const { headline } = await report([arm("base", times(6, "1100 0101")), arm("head", times(6, "1110 0001"))]);
    expect(headline).toMatch(
      /^No clear difference between base and head on incidents like these: .* \d+ points or more/,
    );
  });
});

describe("a finding", () => {
  it("allows for every metric, and says so where the interval alone looks decisive", async () => {
    const { of, notes, preface } = await report(SIX_WINS);
    expect(of("solved")).toMatchObject({ verdict: "better", finding: "unclear", basis: { alpha: 0.0125 } });
    expect(notes).toContain("Not significant once 4 comparisons are allowed for.");
    expect(preface).toContain("The verdicts allow for 4 comparisons, and the intervals do not.");
  });

  it("allows for another model's comparisons, and not for a script's", async () => {
    const also = (model: string) => [...SIX_WINS, SIX_WINS.flat().map((each) => ({ ...each, model }))];
    expect((await report(also("other"))).of("solved").basis.alpha).toBe(0.05 / 8);
    expect((await report(also("reference"))).of("solved").basis.alpha).toBe(0.05 / 4);
  });

  it("calls fewer tokens better, and colours them only where as much is solved", async () => {
    const verdictOn = async (pattern: string) => {
      const { of, tables } = await report([
        arm("base", times(10, "110"), costing(1000)),
        arm("head", times(10, pattern), costing(500)),
      ]);
      expect(of("tokens").finding).toBe("better");
      return tables[0].rows.find(([label]) => label.text === "tokens").at(-2);
    };
    expect(await verdictOn("110")).toEqual({ text: "cheaper", verdict: "better" });
    expect(await verdictOn("100")).toEqual({ text: "cheaper", verdict: undefined });
  });

  it("is withheld from tokens that an overflow left uncounted", async () => {
    const dump = arm("head", times(10, "00"), () => ({ ending: "context_overflow", tokens: tokens(300) }));
    const { of } = await report([arm("base", times(10, "11")), dump]);
    expect(of("tokens")).toMatchObject({ finding: "unclear", basis: { reason: "overflow" } });
  });

  it("is withheld from any metric where the episodes lost to errors could overturn it", async () => {
    const { of } = await report([arm("base", "0000000000 111111"), arm("head", "1111111111 eeeeee")]);
    expect(of("evidence").p).toBeLessThan(0.0125);
    expect(of("evidence")).toMatchObject({ finding: "unclear", basis: { reason: "errors" } });
  });
});

describe("a primary metric", () => {
  it("is told from a smaller difference, and is named", async () => {
    const { of, headline, preface } = await report(SIX_WINS, { primary: "solved" });
    expect(of("solved")).toMatchObject({ finding: "better", basis: { alpha: expect.closeTo(0.04) } });
    expect(headline).toMatch(/^head is better than base on these scenarios/);
    expect(preface).toContain("The primary metric is episodes solved, named before the run.");
  });

  it("is not said to have been named beforehand when the pairs came from the cache", async () => {
    const cached = (each: Episode) => ({ ...each, timing: { ...each.timing, cacheHits: each.steps } });
    const [base, head] = SIX_WINS;
    expect((await report([base, head.map(cached)], { primary: "solved" })).summary.primary.cachedPairs).toBe(0);
    const { preface } = await report([base.map(cached), head.map(cached)], { primary: "solved" });
    expect(preface.at(-1)).toContain("but 8 pairs came from the response cache");
  });

  it("is stored with the run, which cannot be resumed with another", async () => {
    const cwd = tempFolder();
    const run = (...flags: string[]) =>
      tooltrial([..."run --model reference --scenarios agent-stuck --seeds 1 --out r".split(" "), ...flags], { cwd });
    expect((await run("--primary", "tokens")).code).toBe(0);
    expect(JSON.parse(readFileSync(join(cwd, "r", "run.json"), "utf8")).primary).toBe("tokens");
    expect(await run("--primary", "solved")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("the primary metric differs: tokens against solved"),
    });
  });

  it("gets a folder of its own when a run without one is repeated with it", async () => {
    const cwd = tempFolder();
    const run = (...flags: string[]) =>
      tooltrial([..."run --model reference --scenarios agent-stuck --seeds 1".split(" "), ...flags], { cwd });
    expect([(await run()).code, (await run("--primary", "tokens")).code]).toEqual([0, 0]);
    expect(readdirSync(join(cwd, "results"))).toHaveLength(2);
  });
});

const bad = call({ outcome: "bad_time" });
const task = { kind: "task", evidenceStep: undefined } as const;
const missing = { reason: "", tool: "read_file" };

it.for<[string | undefined, string, Partial<Episode>]>([
  [undefined, "solved after a bad start", { solved: true, calls: [bad, call()] }],
  ["firstCall", "no call", { calls: [] }],
  ["firstCall", "a bad first call, and no evidence", { calls: [bad, call()] }],
  ["evidence", "a good first call, and a lucky answer", { calls: [call(), bad], lucky: true }],
  ["answer", "the evidence, after a bad start", { calls: [bad, call()], evidenceStep: 2 }],
  ["firstCall", "a call where none is needed", { kind: "question", evidenceStep: undefined }],
  ["firstCall", "a task's wrong first tool", { ...task, unmet: [{ ...missing, instead: "query_logs" }] }],
  ["evidence", "a task's missing second call", { ...task, unmet: [missing] }],
  ["answer", "a task's wrong answer", { ...task, unmet: [{ reason: "the answer lacks 42" }] }],
])("an episode is lost at %s with %s", ([stage, , fields]) => {
  expect(lostAt(episode({ solved: false, ...fields }))).toBe(stage);
});
