import { describe, expect, it } from "vitest";
import { pairedDifference } from "../../../src/base/stats/paired.js";
import { type Contrast, judgeTogether, verdictOf } from "../../../src/base/stats/verdict.js";

function binary(wins: number, losses: number, pairs: number): Contrast {
  const differences = Array.from({ length: pairs }, (_, index) => (index < wins ? 1 : index < wins + losses ? -1 : 0));
  return { differences: [differences], kind: "binary" };
}

const verdicts = (...family: Contrast[]): string[] => judgeTogether(family).map(({ verdict }) => verdict);

describe("a verdict from an interval", () => {
  it.each([
    [0.01, 0.2, "better"],
    [-0.2, -0.01, "worse"],
    [-0.04, 0.04, "negligible"],
    [0.01, 0.03, "negligible"],
    [-0.04, 0.05, "unclear"],
    [0, 0.2, "unclear"],
  ])("calls %d to %d %s", (low, high, verdict) => {
    expect(verdictOf({ low, high })).toBe(verdict);
  });
});

describe("verdicts judged together", () => {
  it("allows for their number", () => {
    expect(verdicts(binary(6, 0, 20))).toEqual(["better"]);
    expect(verdicts(binary(6, 0, 20), binary(3, 3, 20))).toEqual(["unclear", "unclear"]);
  });

  it("asks more of a negligible one too", () => {
    expect(verdicts(binary(0, 0, 71))).toEqual(["unclear"]);
    expect(verdicts(binary(0, 0, 72))).toEqual(["negligible"]);
    expect(verdicts(binary(0, 0, 72), binary(3, 3, 20))).toEqual(["unclear", "unclear"]);
  });

  it("passes on the share of a difference that is beyond the margin, and of no other", () => {
    expect(verdicts(binary(6, 0, 20), binary(0, 18, 20))).toEqual(["better", "worse"]);
    expect(verdicts(binary(6, 0, 20), binary(0, 18, 300))).toEqual(["unclear", "worse"]);
  });

  it("shares by weight", () => {
    const [first, second] = judgeTogether([{ ...binary(6, 0, 200), weight: 4 }, binary(3, 3, 20)]);
    expect(first).toEqual({ verdict: "better", alpha: expect.closeTo(0.04) });
    expect(second).toEqual({ verdict: "unclear", alpha: expect.closeTo(0.01) });
  });

  it("holds a count to 5% of its size", () => {
    const differences = [Array.from({ length: 20 }, (_, index) => 20 + index)];
    expect(verdicts({ differences, kind: "count", size: 1000 })).toEqual(["negligible"]);
    expect(verdicts({ differences, kind: "count", size: 100 })).toEqual(["better"]);
  });

  it.each([0.05, 0.01, 0.001])("has an interval that leaves out zero exactly when p is under %d", (alpha) => {
    for (let wins = 0; wins <= 16; wins += 2) {
      const { p, low } = pairedDifference(binary(wins, 1, 20).differences, "binary", 1, alpha);
      expect(low > 0).toBe(p < alpha);
    }
  });
});
