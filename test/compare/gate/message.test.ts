import { expect, test } from "vitest";
import { growthFigures } from "../../../src/compare/gate/message.js";

test.each([
  [0.1004, 0.1, "10.04%", "10%"],
  [0.100001, 0.1, "10.0001%", "10%"],
  [0.0002, 0, "0.02%", "0%"],
  [0.0226, 0.0227, "2.26%", "2.27%"],
  [0.07, 0.07, "7%", "7%"],
  [0.1234, 0.1, "12.3%", "10%"],
])("a growth of %f is printed on its true side of a limit of %f", (growth, limit, ...shown) => {
  expect(Object.values(growthFigures({ base: 1, head: 1, growth, limit }))).toEqual(shown);
});
