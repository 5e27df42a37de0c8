import { expect, test } from "vitest";
import { decisionChange } from "../../../src/compare/decisions/change.js";
import { summariseDecisions } from "../../../src/compare/decisions/summary.js";
import { fraction, mix } from "../../../src/scenario/world/random.js";

const step = (right: number, more = {}) => ({ name: "1", right, outcomes: {}, unexplored: 0, sampled: 0, ...more });

function arm(
  toolset: string,
  stepsOf: (world: number) => object[],
  { decision = "route", worlds = 12, causes = 12 } = {},
) {
  return Array.from({ length: worlds }, (_, world) => ({
    ...{ scenario: `s${world}`, seed: 1, toolset, model: "m", cluster: `c${world % causes}`, decision },
    steps: stepsOf(world),
    cost: { evaluatedTokens: 0 },
  }));
}

function comparisonsOf(...arms) {
  const toolsets = arms.map(([{ toolset }]) => ({ name: toolset }));
  const manifest = { toolsets, models: [{ name: "m" }], settings: {}, inexact: [], uncovered: [] };
  return summariseDecisions({ manifest, probes: arms.flat() }).comparisons;
}

test("an easy extra step neither helps nor costs a route, and a hard one costs", () => {
  const base = arm("a", () => [step(0.5), step(0.9)]);
  const withStep = (right: number) =>
    decisionChange(
      base,
      arm("b", () => [step(0.5), step(right), step(0.9)]),
      "route",
    );
  expect(withStep(1).difference).toBeCloseTo(0);
  expect(withStep(0.7).difference).toBeCloseTo(-0.1);
});

test("detours can be counted as right", () => {
  const [{ difference, withDetours }] = comparisonsOf(
    arm("a", () => [step(0.9)]),
    arm("b", () => [step(0.6, { outcomes: { detour: 0.3 } })]),
  );
  expect([difference, withDetours.difference]).toEqual([expect.closeTo(-0.3), expect.closeTo(0)]);
});

test("a time window is compared by itself, where the tool takes one", () => {
  const decision = "arguments";
  const [comparison] = comparisonsOf(
    arm("a", (world) => [step(0.1, world < 6 ? { window: 0.9 } : {})], { decision }),
    arm("b", () => [step(0.1, { window: 0.5 })], { decision }),
  );
  expect(comparison).toMatchObject({ difference: 0, windowAlone: { difference: expect.closeTo(-0.4) } });
});

test("recovery is compared on the kinds of bad call, and the worlds, that both designs have", () => {
  const decision = "recover";
  const base = arm("a", () => [step(0.8, { name: "wrong_id" }), step(0, { name: "bad_time" })], { decision });
  const head = arm("b", (world) => (world === 0 ? [] : [step(0.7, { name: "wrong_id" })]), { decision, worlds: 10 });
  expect(decisionChange(base, head, decision)).toMatchObject({ difference: expect.closeTo(-0.1), worlds: 9 });
  expect(decisionChange(base, head, "route")).toBeUndefined();
});

test("unexplored probability can decide nothing", () => {
  const base = arm("a", (world) => [step(0.6 + world / 1000)]);
  const verdictWith = (right: number, unexplored: number) =>
    comparisonsOf(
      base,
      arm("b", () => [step(right, { unexplored })]),
    )[0].verdict;
  expect([verdictWith(0.3, 0), verdictWith(0.3, 0.4)]).toEqual(["worse", "unclear"]);
  expect([verdictWith(0.6, 0), verdictWith(0.6, 0.1)]).toEqual(["negligible", "unclear"]);
});

test("designs that are equal but for their luck with each cause are rarely told apart", () => {
  let claims = 0;
  for (let trial = 0; trial < 200; trial++) {
    const arms = [0, 1, 2, 3].map((design) =>
      arm(`d${design}`, (world) => [step(fraction(mix(mix(trial, design), world % 10)))], { worlds: 30, causes: 10 }),
    );
    claims += Number(comparisonsOf(...arms).some(({ verdict }) => verdict === "better" || verdict === "worse"));
  }
  expect(claims / 200).toBeLessThan(0.08);
});
