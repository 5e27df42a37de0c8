import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { holm } from "../../../src/base/stats/holm.js";
import { pairedDifference } from "../../../src/base/stats/paired.js";
import { smallestDetectable } from "../../../src/base/stats/power.js";
import { clusteredRate, passAll } from "../../../src/base/stats/rate.js";

const fixtures = JSON.parse(readFileSync(new URL("fixtures.json", import.meta.url), "utf8"));

/** Relative, so that a p of 1e-30 is held to as many digits as one of 0.3. */
function expectDigits(actual: number, expected: number) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(1e-6 * Math.abs(expected) + (expected === 0 ? 1e-12 : 0));
}

describe("against SciPy and statsmodels", () => {
  it.for(fixtures.t)("t test %#, of a $kind", ({ clusters, kind, ...expected }) => {
    const result = pairedDifference(clusters, kind);
    expect(result.test).toBe("t");
    for (const field of ["difference", "p", "low", "high"] as const) expectDigits(result[field], expected[field]);
  });

  it.for(fixtures.exact)("McNemar's exact test: $wins to $losses of $pairs", ({ wins, losses, pairs, ...expected }) => {
    const differences = Array.from({ length: pairs }, (_, index) =>
      index < wins ? 1 : -Number(index < wins + losses),
    );
    const result = pairedDifference([differences], "binary");
    expect(result).toMatchObject({ test: "exact", scope: "suite" });
    expectDigits(result.p, expected.p);
    expect(result.low).toBeCloseTo(expected.low, 3);
    expect(result.high).toBeCloseTo(expected.high, 3);
  });

  it.for(fixtures.unanimous)("sign test: $clusters clusters all at $difference", ({ clusters, difference, p, low }) => {
    const result = pairedDifference(Array(clusters).fill([difference, difference]), "share");
    expect(result).toMatchObject({ test: "sign", scope: "general" });
    expectDigits(result.p, p);
    expectDigits(result.low, low);
  });

  it.for(fixtures.rates)("Wilson's interval %#, around $value", ({ clusters, ...expected }) => {
    const rate = clusteredRate(clusters);
    for (const field of ["value", "low", "high"] as const) expect(rate[field]).toBeCloseTo(expected[field], 7);
  });

  it.for(fixtures.holm)("Holm's method %#", ({ ps, adjusted }) => {
    expect(holm(ps)).toEqual(adjusted.map((p: number) => expect.closeTo(p, 12)));
  });

  // statsmodels solves the noncentral t, which the sum of two quantiles approximates.
  it.for(fixtures.power)("power with $clusters clusters, $pairs pairs, $comparisons comparisons", (size) => {
    expect(smallestDetectable(size)).toBeCloseTo(size.detectable, size.clusters < 8 ? 4 : 2);
  });

  it.for(fixtures.passAll)("pass^$k", ({ scenarios, k, value }) => expectDigits(passAll(scenarios, k), value));
});
