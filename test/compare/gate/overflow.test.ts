import { expect, test } from "vitest";
import { gate } from "../../../src/compare/gate/gate.js";
import { renderGateText } from "../../../src/compare/gate/render.js";

test("a head that looks cheap for overflowing the context is marked", async () => {
  const sides = { base: "compact", head: "compact-dump" };
  const result = await gate({ ...sides, model: "reference", scenarios: "heap-leak", maxPairs: 2 });
  expect(result.behaviour?.overflows).toEqual({ base: 0, head: 2 });
  expect(renderGateText(result)).toContain("head overflowed the context in 2 episodes, so its tokens are understated");
});
