import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson } from "../../src/base/hash.js";
import { parseDocuments } from "../../src/base/input/documents.js";
import { parseExactJson } from "../../src/base/json.js";

const long = fc.oneof(
  fc.bigInt({ min: 2n ** 53n - 9n, max: 2n ** 65n }).map(String),
  fc.stringMatching(/^-?[1-9]\d{15,400}$/, { size: "max" }),
);
const text = fc.oneof(fc.string({ unit: "binary" }), long, fc.constantFrom('"', "\\", "雪".repeat(3000)));

test("JSON is written back as it was read, whatever text lies around its integers", () => {
  const item = fc.oneof(
    long,
    text.map((value) => JSON.stringify(value)),
    fc.constantFrom("0.1234567890123456", "1.5e+300", "null"),
  );
  fc.assert(
    fc.property(fc.array(item, { maxLength: 40 }), (items) => {
      const json = `{"a":[${items.join(",")}]}`;
      const value = parseExactJson(json);
      expect([JSON.stringify(value), canonicalJson(value)]).toEqual([json, json]);
      expect(JSON.stringify(parseExactJson(JSON.stringify(value, null, 2)))).toBe(json);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.each(["tasks.yaml", "tasks.json"])("%s keeps its integers", (file) => {
  fc.assert(
    fc.property(long, (digits) => {
      const json = `{"雪":[${digits}]}`;
      expect(JSON.stringify(parseDocuments(json, file)[0]?.value)).toBe(json);
    }),
    { seed: 2, numRuns: 100 },
  );
});
