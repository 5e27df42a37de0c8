import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { diff } from "../../../src/author/diff/diff.js";
import { renderDiffMarkdown, renderDiffText } from "../../../src/author/diff/render.js";
import { visiblyChangedTools } from "../../../src/compare/gate/changes.js";
import { compareDefinitions } from "../../../src/tools/diff/definitions.js";
import { argumentProblem } from "../../../src/tools/mcp/schema.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";

const text = { type: "string" };
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const tool = (name, inputSchema = object({}), more = {}) => ({
  name,
  description: `Does ${name}.`,
  inputSchema,
  ...more,
});
const between = (before, after) => compareDefinitions({ tools: [tool("t", before)] }, { tools: [tool("t", after)] });
const told = (changes) => changes.map(({ impact, text }) => `${impact}: ${text}`);
const snapshots = (old, now) =>
  writeFiles(tempFolder(), { "old.json": JSON.stringify({ tools: old }), "new.json": JSON.stringify({ tools: now }) });

describe("a change to an argument", () => {
  test.each([
    [text, { type: "number" }, "breaking: argument a type string → number"],
    [{ type: "number" }, { type: "integer" }, "breaking: argument a type number → integer"],
    [{ type: "integer" }, { type: "number" }, "other: argument a type integer → number"],
    [text, { anyOf: [text, { type: "null" }] }, "other: argument a type string → null or string"],
    [{ enum: ["x", "y"] }, { enum: ["x"] }, 'breaking: argument a no longer takes "y"'],
    [{ enum: ["x"] }, { enum: ["x", "y"] }, 'other: argument a also takes "y"'],
    [text, { ...text, enum: ["x"] }, 'breaking: argument a now takes only "x"'],
    [{ maximum: 9 }, { maximum: 5 }, "breaking: argument a maximum 9 → 5"],
    [{ minLength: 9 }, { minLength: 5 }, "other: argument a minLength 9 → 5"],
    [text, { ...text, pattern: "^x" }, 'breaking: argument a pattern added: "^x"'],
    [{ default: 1 }, { default: 2 }, "wording: argument a default 1 → 2"],
    [{ description: "Old." }, { description: "New." }, 'wording: argument a description "Old." → "New."'],
    [{ items: object({ b: text }) }, { items: object({}) }, "breaking: argument a[].b removed"],
    [object({ b: text }), object({ b: text }, { required: ["b"] }), "breaking: argument a.b is now required"],
  ])("%j to %j", (before, after, expected) => {
    expect(told(between(object({ a: before }), object({ a: after })))).toEqual([expected]);
  });

  test.each([
    [{ type: ["string", "null"] }, { anyOf: [{ type: "null" }, text] }],
    [{ enum: ["x", "y"] }, { anyOf: [{ const: "y" }, { const: "x" }] }],
    [{ type: "integer" }, { type: "integer", title: "A", maximum: Number.MAX_SAFE_INTEGER }],
    [object({ b: text }), object({ b: text }, { additionalProperties: false })],
    [{ description: "One two." }, { description: "One\n  two." }],
  ])("%j to %j is noise", (before, after) => {
    const changes = between(object({ a: before }), object({ a: after }));
    expect([changes.map(({ impact }) => impact), visiblyChangedTools(changes)]).toEqual([["noise"], []]);
  });

  test("is found behind a reference, even a recursive one, and an unused definition is noise", () => {
    const tree = (leaf, spare) =>
      object(
        { a: { $ref: "#/$defs/node" } },
        { $defs: { node: object({ leaf, next: { $ref: "#/$defs/node" } }), spare } },
      );
    expect(told(between(tree(text, text), tree({ type: "boolean" }, text)))[0]).toBe(
      "breaking: argument a.leaf type string → boolean",
    );
    expect(told(between(tree(text, text), tree(text, {})))).toEqual(["noise: $defs"]);
  });

  test("is called a rename where another took its place", () => {
    const [old, now] = ["ref", "target"].map((name) => object({ [name]: text }, { required: [name] }));
    expect(told(between(old, now))).toEqual(["breaking: argument ref removed, or renamed to target"]);
  });

  test("is breaking whenever a validator refuses a call that it took before", () => {
    const leaf = fc.record(
      {
        type: fc.constantFrom("string", "number", "integer", ["string", "null"]),
        enum: fc.subarray(["x", "yy", 1, 2.5], { minLength: 1 }),
        maximum: fc.nat(3),
        minLength: fc.nat(3),
      },
      { requiredKeys: [] },
    );
    const argument = fc.oneof(leaf, fc.record({ anyOf: fc.array(leaf, { minLength: 1, maxLength: 2 }) }));
    const schema = fc.tuple(argument, fc.subarray(["a"])).map(([a, required]) => object({ a }, { required }));
    const calls = [{}, ...["", "x", "yy", "zzz", 1, 2.5, 7, null, true].map((a) => ({ a }))];
    fc.assert(
      fc.property(schema, schema, (old, now) => {
        const refused = calls.some((call) => !argumentProblem(old, call) && argumentProblem(now, call));
        expect(between(old, structuredClone(old))).toEqual([]);
        if (refused) expect(between(old, now)[0].impact).toBe("breaking");
      }),
      { seed: 3, numRuns: 150 },
    );
  });
});

test("a result that loses a field breaks its readers, and no model sees it", () => {
  const side = (fields) => ({ tools: [tool("t", undefined, { outputSchema: object(fields) })] });
  const changes = compareDefinitions(side({ id: text }), side({ size: { type: "number" } }));
  expect(told(changes)).toEqual(["breaking: result field id removed", "other: result field size added"]);
  expect(visiblyChangedTools(changes)).toEqual([]);
});

test("a library's upgrade buries nothing: breaking changes lead, and noise takes one line", async () => {
  const many = (draft) => Array.from({ length: 60 }, (_, index) => tool(`t${index}`, object({}, { $schema: draft })));
  const folder = snapshots(
    [...many("draft-07"), tool("greet"), tool("wipe")],
    [...many("2020-12"), tool("greet", undefined, { description: "Says <b>hi</b> to @all." })],
  );
  const result = await diff(join(folder, "old.json"), join(folder, "new.json"));
  const sections = renderDiffText(result).split("\n\n").slice(1);
  expect(sections.map((section) => section.split("\n").slice(0, 2).join(""))).toEqual([
    "Breaking changes  wipe: removed",
    'Wording  greet: description "Does greet." → "Says <b>hi</b> to @all."',
    expect.stringMatching(/^Estimated tokens {2}[\d,]+ → [\d,]+ in every request/),
    "Folded, as the meaning is the same  60 tools: $schema",
    "1 breaking change.",
  ]);
  expect(renderDiffMarkdown(result)).not.toMatch(/<b>|@all/);
  expect(visiblyChangedTools(result.changes)).toEqual(["wipe", "greet"]);
});

test("the command reads git, and exits 1 only on a breaking change", async () => {
  const cwd = snapshots([tool("a")], [tool("a"), tool("b")]);
  const git = (...args) => execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@t.test", ...args], { cwd });
  git("init", "-q");
  git("add", ".");
  git("commit", "-qm", "Start");
  const [grown, shrunk] = await Promise.all([
    tooltrial(["diff", "git:HEAD:old.json", "new.json"], { cwd }),
    tooltrial(["diff", "git:HEAD:new.json", "old.json", "--format", "json"], { cwd }),
  ]);
  expect(grown).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("b: added") });
  expect([shrunk.code, JSON.parse(shrunk.stdout)]).toMatchObject([
    1,
    { format: 1, changes: [{ tool: "b", kind: "removed" }] },
  ]);
});

test("a gate lists a removed tool first, however many schemas were only respelled", async () => {
  const many = ($schema) => Array.from({ length: 50 }, (_, index) => tool(`t${index}`, object({}, { $schema })));
  const cwd = snapshots([...many("draft-07"), tool("last")], many("2020-12"));
  const line = "gate --base old.json --head new.json --tokens-only";
  const { stdout, stderr } = await tooltrial(line.split(" "), { cwd });
  expect(stdout).toContain("What changed\n  last: removed (breaking)\n  50 tools: $schema (same meaning)\n\n");
  // It calls no tool, so it does not warn that calls cannot run.
  expect(stderr).toBe("");
});

test.each([
  [922, "(-0.2%)"],
  [925, "(+0.1%)"],
  [1000, "(+8%)"],
  [1845, "(+100%)"],
])("from 924 tokens to %i is %s", (head, shown) => {
  expect(renderDiffText({ base: "a", head: "b", changes: [], tokens: { base: 924, head, tools: [] } })).toContain(
    shown,
  );
});
