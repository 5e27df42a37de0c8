import fc from "fast-check";
import { expect, test } from "vitest";
import { hasRoute, planRoute } from "../../../src/episode/baseline/plan.js";
import { worldOf } from "../../../src/scenario/kinds.js";
import { incidents, questions } from "../../scenario/support.js";
import { toolsets } from "../../tools/simulated/support.js";

test("the quick check finds a route exactly where the planner does, whichever tools are missing", () => {
  const designs = fc
    .constantFrom(...toolsets.map(({ design }) => design))
    .chain((design) =>
      fc
        .subarray(Object.entries(design.tools), { minLength: 1 })
        .map((tools) => ({ ...design, tools: Object.fromEntries(tools) })),
    );
  const found: boolean[] = [];
  fc.assert(
    fc.property(designs, fc.constantFrom(...incidents, ...questions), (design, scenario) => {
      const world = worldOf(scenario, 1);
      found.push(hasRoute(design, world));
      expect(found.at(-1)).toBe(planRoute(design, world) !== undefined);
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(found.filter(Boolean).length).toBeGreaterThan(30);
  expect(found.filter((has) => !has).length).toBeGreaterThan(30);
});
