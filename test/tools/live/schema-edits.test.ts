import { join } from "node:path";
import { expect, test } from "vitest";
import { loadOneToolset } from "../../../src/run/one-toolset.js";
import { openToolset } from "../../../src/tools/open.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

const inputSchema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  type: "object",
  properties: {
    "a/b": { description: "Outer.", anyOf: [{ description: "Inner.", type: "string" }, { type: "null" }] },
  },
};

/** Each override belongs to a tool set that extends the one before. */
function open(...overrides: object[]) {
  const files = overrides.map((find, index) => [
    `${index + 1}.json`,
    JSON.stringify({ name: `v${index}`, extends: `./${index}.json`, override: { find } }),
  ]);
  const snapshot = JSON.stringify({ tools: [{ name: "find", inputSchema }] });
  const folder = writeFiles(tempFolder(), { "0.json": snapshot, ...Object.fromEntries(files) });
  return openToolset(loadOneToolset(join(folder, `${overrides.length}.json`)), { toolTimeoutMs: 1000 });
}

test("an override sets and removes keys at any depth, and the others keep their order", async () => {
  const { tools } = await open({ schema: { "/$schema": null, "/properties/a~1b/anyOf/0/description": "New." } });
  expect(JSON.stringify(tools[0]?.inputSchema)).toBe(
    '{"type":"object","properties":{"a/b":{"description":"Outer.","anyOf":[{"description":"New.","type":"string"},{"type":"null"}]}}}',
  );
});

test("a child keeps its parent's edits, and wins where both describe an argument", async () => {
  const parent = { schema: { "/$schema": null, "/properties/a~1b/description": null } };
  const { tools } = await open(parent, { arguments: { "a/b": { description: "Child." } } });
  expect(tools[0]?.inputSchema).not.toHaveProperty("$schema");
  expect(tools[0]?.inputSchema).toMatchObject({ properties: { "a/b": { description: "Child." } } });
});

test.each([
  ["properties", "write a JSON pointer"],
  ["/propertes/x", 'there is no /propertes. Did you mean "properties"?'],
  ["/properties/a~1b/anyOf/0", "is not a mapping"],
  ["/__proto__/x", "there is no /__proto__"],
])("a value at %s is refused", async (pointer, message) => {
  await expect(open({ schema: { [pointer]: "x" } })).rejects.toThrow(message);
});

test("removing what is already gone only warns", async () => {
  const { warnings } = await open({ schema: { "/$defs/old": null } });
  expect(warnings.join()).toContain("removes what the server does not list: /$defs/old of find.");
});
