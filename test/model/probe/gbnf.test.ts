import fc from "fast-check";
import { expect, it } from "vitest";
import { grammarFor } from "../../../src/model/in-process/grammar.js";
import { startOf } from "../../../src/model/probe/gbnf.js";

const start = startOf(
  grammarFor({
    type: "object",
    properties: { "a-b": { enum: ['x"]', "é\n", 1] }, more: { type: "array" }, last: { type: "integer" } },
    required: ["a-b"],
    additionalProperties: false,
  }),
);

it.each([
  ['{"a-b": "x\\"]"}', true],
  ['{\n  "a-b":"é\\n", "last": -10\n}', true],
  ['{"a-b": 1, "more": [', true],
  ['{"a-b": "x"', false],
  ['{"last"', false],
  ['{"a-b": 1, "last": 01', false],
  ['{"a-b": 1, "last": 1, "more"', false],
  ['{"a-b":  1', false],
  ['{"a-b": 1} ', false],
])("%j may open a reply: %s", (text, allowed) => {
  expect(start.after(text) !== undefined).toBe(allowed);
});

it("allows any JSON where the schema is open, and ends with it", () => {
  const item = fc.oneof(fc.string({ unit: "grapheme" }), fc.integer(), fc.boolean(), fc.constant(null));
  const items = fc.array(fc.oneof(item, fc.array(item), fc.dictionary(fc.string(), item)));
  const property = fc.property(items, fc.constantFrom(0, 2), (more, indent) => {
    const end = start.after(JSON.stringify({ "a-b": 1, more }, null, indent));
    expect(end?.allowsAny(0, 0x10ffff)).toBe(false);
  });
  fc.assert(property, { seed: 1 });
});
