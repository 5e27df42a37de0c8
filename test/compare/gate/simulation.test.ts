import { afterAll, describe, expect, test } from "vitest";
import { type Play, rates, simulate } from "./simulate.js";

// The table in docs/method/gate.md: GATE_RUNS=10000 npx vitest run test/compare/gate/simulation.test.ts
const RUNS = Number(process.env.GATE_RUNS ?? 500);
const table: Record<string, object> = {};

function measure(name: string, play: Play, runs = RUNS) {
  const result = simulate(play, Math.max(runs, RUNS));
  table[name] = result;
  return result;
}

const oneOfTwenty =
  (broken: Play, rest: Play): Play =>
  (scenario, random) =>
    (scenario === 7 ? broken : rest)(scenario, random);

afterAll(() => {
  if (process.env.GATE_RUNS) console.table(table);
});

describe("the gate on 20 scenarios, at the default margin", () => {
  test("passes a harmless change when a tenth of the pairs differ", () => {
    const { pass, fail } = measure("0.8 → 0.8, 10% differ", rates(0.8, 0.8, 0.1));
    expect(fail).toBeLessThanOrEqual(0.05);
    expect(pass).toBeGreaterThanOrEqual(0.9);
  });

  test.each([0.8, 0.5])("seldom fails a harmless change when both sides solve %d independently", (rate) => {
    expect(measure(`${rate} → ${rate}, independent`, rates(rate, rate)).fail).toBeLessThanOrEqual(0.05);
  });

  test.each([0.38, 0.1])("seldom passes a drop as large as the margin when %d of the pairs differ", (differ) => {
    // The true share is near 4%, so it takes more runs to tell it from 5%.
    const { pass } = measure(`0.8 → 0.7, ${differ * 100}% differ`, rates(0.8, 0.7, differ), 2000);
    expect(pass).toBeLessThanOrEqual(0.05);
  });

  test.each([0.5, 0.2])("soon fails a drop from 0.8 to %d", (head) => {
    const { fail, medianPairs } = measure(`0.8 → ${head}, independent`, rates(0.8, head));
    expect(fail).toBeGreaterThanOrEqual(0.95);
    expect(medianPairs).toBeLessThanOrEqual(45);
  });

  test.each([0, 0.18])("fails one task going from 0.9 to 0 when %d of the other pairs differ", (differ) => {
    const play = oneOfTwenty(rates(0.9, 0), rates(0.9, 0.9, differ));
    expect(measure(`one task 0.9 → 0, ${differ * 100}% of the rest differ`, play).fail).toBeGreaterThanOrEqual(0.8);
  });

  test.each([0, 0.8])("never passes a base that solves nothing, against a head of %d", (head) => {
    expect(measure(`0 → ${head}`, rates(0, head)).undecided).toBe(1);
  });
});
