import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { evidenceAbove, evidenceBelow } from "../../../src/base/stats/sequential.js";
import { likelyDraws, start } from "../../../src/compare/gate/procedure.js";
import { decide, type Play, rates, side } from "./simulate.js";

const tie: Play = () => ({ base: side(true), head: side(true) });
const failed = side(false, { error: true });

describe("the evidence", () => {
  test("is the bettor's wealth", () => {
    expect(
      evidenceBelow(
        [
          [-1, 3],
          [0, 9],
          [1, 1],
        ],
        0,
        1,
        [0.5],
      ),
    ).toBeCloseTo(1.5 ** 3 * 0.5);
    expect(evidenceAbove([[0, 2]], -0.1, -1, [0.9])).toBeCloseTo(1.1 ** 2);
  });

  test("is a fair game when the mean is at the bound", () => {
    const share = fc.integer({ min: 1, max: 40 }).map((hundredths) => hundredths / 100);
    fc.assert(
      fc.property(share, share, fc.nat(20), fc.nat(20), (win, loss, wins, losses) => {
        const at = (w: number, l: number, ties: number) =>
          evidenceAbove(
            [
              [1, w],
              [-1, l],
              [0, ties],
            ],
            win - loss,
            -1,
          );
        const next =
          win * at(wins + 1, losses, 0) + loss * at(wins, losses + 1, 0) + (1 - win - loss) * at(wins, losses, 1);
        expect(next / at(wins, losses, 0)).toBeCloseTo(1, 9);
      }),
      { seed: 1 },
    );
  });
});

describe("the draws", () => {
  test("depend on the first seed, and not on the order of the scenarios", () => {
    const draws = (scenarios: string[], firstSeed: number) =>
      likelyDraws(start({ scenarios, firstSeed, margin: 0.1, maxPairs: 300 }), 20);
    expect(draws(["a", "b", "c"], 1)).toEqual(draws(["c", "a", "b"], 1));
    const names = (firstSeed: number) => draws(["a", "b", "c"], firstSeed).map(({ scenario }) => scenario);
    expect(names(1)).not.toEqual(names(2));
  });

  test("never repeat or exceed the limit, and cover every scenario before a pass", () => {
    const rate = fc.integer({ min: 0, max: 10 }).map((tenths) => tenths / 10);
    const upTo = (max: number) => fc.integer({ min: 1, max });
    const verdicts = new Set();
    fc.assert(
      fc.property(rate, rate, upTo(60), upTo(200), fc.nat(999), (base, head, scenarios, maxPairs, seed) => {
        const { verdict, draws } = decide(rates(base, head), { scenarios, maxPairs, seed });
        verdicts.add(verdict);
        expect(new Set(draws.map((draw) => `${draw.scenario} ${draw.seed}`)).size).toBe(draws.length);
        expect(draws.length).toBeLessThanOrEqual(maxPairs);
        if (verdict === "pass") expect(new Set(draws.map((draw) => draw.scenario)).size).toBe(scenarios);
      }),
      { seed: 1, numRuns: 200 },
    );
    expect(verdicts).toEqual(new Set(["pass", "fail", "undecided"]));
  });

  test("find one broken task among a hundred, outside the main test", () => {
    const play: Play = (scenario) => ({ base: side(true), head: side(scenario !== 42) });
    const result = decide(play, { scenarios: 100 });
    expect(result).toMatchObject({ verdict: "fail", reason: "collapsed", scenario: "42" });
    expect(result.state.main.pairs).toBe(result.draws.filter(({ purpose }) => purpose === "main").length);
    expect(result.draws.at(-1)?.purpose).toBe("follow_up");
  });
});

describe("no verdict", () => {
  test("when base solves less than the margin, however alike the sides are", () => {
    for (let seed = 0; seed < 30; seed++) {
      expect(decide(rates(0.04, 0.04, 0), { seed })).toMatchObject({ verdict: "undecided", reason: "weak_base" });
    }
  });

  test("when the pairs run out, with an estimate that is enough", () => {
    const short = decide(tie, { scenarios: 3, maxPairs: 10 });
    expect(short).toMatchObject({ verdict: "undecided", reason: "max_pairs" });
    const needed = decide(tie, { scenarios: 3 }).draws.length;
    const estimate = "pairsToDecide" in short ? short.pairsToDecide : undefined;
    expect(estimate).toBeGreaterThanOrEqual(needed);
    expect(estimate).toBeLessThanOrEqual(needed + 3);
  });

  test("when the pairs run out during a follow-up", () => {
    const play: Play = (scenario) => ({ base: side(true), head: side(scenario !== 42) });
    const needed = decide(play, { scenarios: 100 }).draws.length;
    expect(decide(play, { scenarios: 100, maxPairs: needed - 2 }).verdict).toBe("undecided");
  });

  test("when the pairs run out, and one error made no difference to that", () => {
    const withOneError = (play: Play): Play => {
      let pairs = 0;
      return (scenario, random) => (++pairs === 2 ? { base: side(true), head: failed } : play(scenario, random));
    };
    const covering = decide(withOneError(tie), { scenarios: 200, maxPairs: 120 });
    expect(covering.draws.at(-1)?.purpose).toBe("coverage");
    expect(covering).toMatchObject({ verdict: "undecided", reason: "max_pairs" });
    const weak = decide(withOneError(rates(0.1, 0.1, 0)), { maxPairs: 120 });
    expect(weak).toMatchObject({ verdict: "undecided", reason: "weak_base" });
  });

  test("when many calls had no recording, although both sides solve everything", () => {
    const play: Play = () => ({ base: side(true), head: side(true, { calls: 2, unrecorded: 1 }) });
    expect(decide(play)).toMatchObject({ verdict: "undecided", reason: "unrecorded" });
  });

  test("when head loses only where a reply was missing from the recording", () => {
    const play: Play = (_, random) => ({
      base: side(true),
      head: random() < 0.4 ? side(false, { calls: 5, unrecorded: 1 }) : side(true, { calls: 5 }),
    });
    expect(decide(play).verdict).toBe("undecided");
  });

  test("when the episodes lost to errors could hide a drop", () => {
    let pairs = 0;
    const play: Play = () => ({ base: side(true), head: ++pairs % 5 === 0 ? failed : side(true) });
    expect(decide(play, { scenarios: 2 }).verdict).toBe("error");
  });

  test("when one scenario cannot be played at all", () => {
    const play: Play = (scenario) => (scenario === 3 ? { base: failed, head: failed } : tie(0, Math.random));
    expect(decide(play, { scenarios: 50 }).verdict).toBe("error");
  });

  test("after three errors in a row", () => {
    const { verdict, draws } = decide(() => ({ base: side(true), head: failed }));
    expect([verdict, draws.length]).toEqual(["error", 3]);
  });
});

test.each([
  [true, "pass"],
  [false, "fail"],
])("one error that could not overturn it leaves the verdict (head solves: %s)", (solved, verdict) => {
  let pairs = 0;
  expect(decide(() => ({ base: side(true), head: ++pairs === 2 ? failed : side(solved) })).verdict).toBe(verdict);
});
