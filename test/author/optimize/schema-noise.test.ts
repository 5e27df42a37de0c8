import { Ajv } from "ajv";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { applyEdits } from "../../../src/author/optimize/design.js";
import { schemaNoise } from "../../../src/author/optimize/edits/schema-noise.js";
import type { JsonObject } from "../../../src/tools/mcp/types.js";

const DRAFT_7 = "http://json-schema.org/draft-07/schema#";
const [draft7, draft2020] = [Ajv, Ajv2020].map(
  (Dialect) => new Dialect({ strict: false, validateSchema: false, logger: false }),
);

function lean(inputSchema: JsonObject) {
  const tools = [{ name: "t", ownName: "t", readOnly: true, inputSchema }];
  return applyEdits({ tools }, schemaNoise(tools)).tools[0]?.inputSchema as JsonObject;
}

/** As MCP reads a schema: by its `$schema`, and otherwise as 2020-12. */
const validatorOf = (schema: JsonObject) => ((schema.$schema === DRAFT_7 ? draft7 : draft2020) as Ajv).compile(schema);

// Arguments and values that are named like the keywords which go.
const key = fc.constantFrom("a", "title", "default", "$schema", "$defs", "description");
const scalar = fc.constantFrom(null, true, 0, 3, 2 ** 53, -(2 ** 53), "a", "title");
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    fc.array(tie("value"), { maxLength: 2 }),
    fc.dictionary(key, tie("value"), { maxKeys: 2 }),
  ),
}));

function schemas(references: string[]) {
  return fc.letrec((tie) => {
    const inner = tie("schema");
    const rule = fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(
        ...["string", "integer", "null"].map((type) => ({ type })),
        { maximum: Number.MAX_SAFE_INTEGER, minimum: -Number.MAX_SAFE_INTEGER },
        { const: { title: "a", default: null } },
        { enum: [{ $schema: "a" }, "a"] },
      ),
      ...references.map(($ref) => fc.constant({ $ref })),
      fc.record({
        properties: fc.dictionary(key, inner, { maxKeys: 2 }),
        required: fc.uniqueArray(key, { maxLength: 1 }),
      }),
      fc.record({ anyOf: fc.array(inner, { minLength: 1, maxLength: 2 }) }),
      ...["items", "not", "additionalProperties"].map((keyword) => fc.record({ [keyword]: inner })),
      fc.record({ prefixItems: fc.tuple(inner) }),
      fc.record({ dependentRequired: fc.constant({ a: ["title"] }) }),
    );
    const notes = fc.record(
      { title: key, default: fc.constant(null), description: fc.constant("Same.") },
      { requiredKeys: [] },
    );
    return { schema: fc.tuple(rule, notes).map((parts) => Object.assign({}, ...parts)) };
  }).schema;
}

const roots = fc.record(
  {
    $schema: fc.constantFrom(DRAFT_7, "https://json-schema.org/draft/2020-12/schema"),
    title: fc.constant("toolArguments"),
    properties: fc.dictionary(key, schemas(["#/$defs/a", "#/$defs/b~1c", "#/definitions/d"]), {
      minKeys: 1,
      maxKeys: 3,
    }),
    $defs: fc.record({
      a: schemas(["#/$defs/b~1c"]),
      "b/c": schemas(["#/definitions/d"]),
      idle: schemas(["#/$defs/a"]),
    }),
    definitions: fc.record({ d: schemas([]) }),
  },
  { requiredKeys: ["properties", "$defs", "definitions"] },
);

test("a schema without its noise accepts exactly what it did", () => {
  const verdicts = { true: 0, false: 0 };
  const calls = fc.array(fc.dictionary(key, value, { minKeys: 3 }), { minLength: 30, maxLength: 30 });
  fc.assert(
    fc.property(roots, calls, (root, values) => {
      const [before, after] = [validatorOf(root), validatorOf(lean(root))];
      expect(JSON.stringify(lean(root))).not.toContain('"idle"');
      expect(values.map((each) => after(each))).toEqual(values.map((each) => before(each)));
      for (const each of values) verdicts[`${before(each)}`]++;
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(500);
});

test.each([
  ["a tuple", { items: [{ type: "string" }] }],
  ["a rule beside a reference", { $ref: "#", maxProperties: 1 }],
  ["a bound of draft 4", { minimum: 0, exclusiveMinimum: true }],
])("$schema stays where %s depends on it", (_, a) => {
  expect(lean({ $schema: DRAFT_7, properties: { a } })).toHaveProperty("$schema");
});

test("a definition stays that only a dynamic reference leads to", () => {
  const schema = { properties: { a: { $dynamicRef: "#/$defs/a" } }, $defs: { a: { type: "string" } } };
  expect(lean(schema)).toEqual(schema);
});

test("what says nothing goes, and a title that says more stays", () => {
  const a = {
    title: "A",
    default: null,
    description: "Same.",
    anyOf: [{ description: "Same." }, { description: "Other." }],
  };
  expect(lean({ $schema: DRAFT_7, title: "findArguments", properties: { a, b: { title: "Branch name" } } })).toEqual({
    properties: { a: { description: "Same.", anyOf: [{}, { description: "Other." }] }, b: { title: "Branch name" } },
  });
});
