import { expect, test } from "vitest";
import { findVariation } from "../../../src/tools/live/variation.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { episodeOf, open, reader, scripted, texts } from "../mcp/support.js";

const listing = (fields: string, description = "Copy a to b.") => ({
  tools: [{ name: "copy", description, inputSchema: { type: "object", properties: { f: { default: fields } } } }],
});

test.each([
  ["a set in another order", listing("b,a,c"), [listing("c,a,b")], { matchesSnapshot: true }],
  [
    "an order that varies only now and then",
    listing("b,a,c"),
    [listing("b,a,c"), listing("a,b,c")],
    { matchesSnapshot: true },
  ],
  ["a new member of a varying set", listing("b,a,d"), [listing("d,a,b")], { matchesSnapshot: false, orderOnly: true }],
  [
    "words swapped on purpose",
    listing("b,a,c", "Copy b to a."),
    [listing("c,a,b", "Copy b to a.")],
    { matchesSnapshot: false },
  ],
  ["a time", listing("10:01"), [listing("10:02")], { matchesSnapshot: false, orderOnly: false }],
  ["an order changed on purpose", listing("b,a,c"), [listing("b,a,c")], undefined],
])("%s", async (_case, now, later, expected) => {
  let starts = 0;
  const found = await findVariation(listing("a,b,c"), now, async () => later[starts++ % later.length] ?? now);
  if (expected === undefined) expect(found).toBeUndefined();
  else expect(found).toMatchObject(expected);
});

test("Python's sets keep one order, unless the tool set says otherwise", async () => {
  const { server } = scripted({ tools: [reader("seed")], calls: { seed: { text: "<PYTHONHASHSEED>" } } });
  const seedWith = async (env: object) =>
    texts(await episodeOf(await open({ server: { ...server, env } }), [["seed"]]));
  expect([await seedWith({}), await seedWith({ PYTHONHASHSEED: "7" })]).toEqual([["0"], ["7"]]);
});

test.each([
  ['["a", "b", "c"].map((_, at, all) => all[(at + start) % 3]).join()', 0, "Only an order varies"],
  ['"started " + start', 1, "No snapshot can match that"],
])("snapshot --check on a server whose description is %s", async (expression, code, message) => {
  const { server } = scripted({});
  const [program, script] = server.args;
  const launcher = `import * as fs from "node:fs";
fs.appendFileSync("starts", "x");
const start = fs.statSync("starts").size;
const tools = [{ name: "find", description: ${expression}, inputSchema: { type: "object" } }];
fs.writeFileSync(process.argv[2], JSON.stringify({ tools }));
await import(${JSON.stringify(program)});`;
  const toolset = { name: "mine", server: { ...server, args: ["launch.mjs", script] }, snapshot: "mine.snapshot.json" };
  const cwd = writeFiles(tempFolder(), { "launch.mjs": launcher, "toolset.yaml": JSON.stringify(toolset) });
  await tooltrial(["snapshot", "toolset.yaml"], { cwd });
  const checked = await tooltrial(["snapshot", "toolset.yaml", "--check"], { cwd });
  expect([checked.code, checked.stderr.replace(/\s+/g, " ")]).toEqual([code, expect.stringContaining(message)]);
});
