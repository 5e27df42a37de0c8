// The parts of the in-process back end that need no model.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { callSchema } from "../../src/model/call-schema.js";
import { grammarFor } from "../../src/model/in-process/grammar.js";
import { importLibrary, startRuntime } from "../../src/model/in-process/library.js";
import { locateModelFile } from "../../src/model/in-process/model-file.js";
import { openSavedStates, type Sequence } from "../../src/model/in-process/saved-states.js";
import { compileTemplate } from "../../src/model/in-process/template.js";
import { tempFolder, writeFiles } from "../support/cli.js";
import { TOOLS } from "./support.js";

describe("llama.cpp reads the grammar of constrained calls", async () => {
  const { llama } = await startRuntime(await importLibrary());
  afterAll(() => llama.dispose());
  const node = { type: "object", properties: { kind: { enum: ["a", 'b"'] }, next: { $ref: "#/$defs/node" } } };
  const tree = { name: "tree", inputSchema: { ...node, $defs: { node } } };
  const grammar = await llama.createGrammar({ grammar: grammarFor(callSchema([...TOOLS, tree], true)) });
  const call = (name: string, args: object) => ({ name, arguments: args });

  test.each([
    [call("find_book", { title: "É\n" }), true],
    [call("find_book", { title: "", limit: -2 }), true],
    [call("list_shelves", {}), true],
    [call("tree", { next: { kind: 'b"', next: {} } }), true],
    [{ answer: "Yes." }, true],
    [call("find_book", { limit: 2 }), false],
    [call("find_book", { title: "", limit: "2" }), false],
    [call("find_book", { title: "", shelf: 2 }), false],
    [call("tree", { next: { kind: "c" } }), false],
    [call("invented", {}), false],
  ])("%j is allowed: %s", (value, allowed) => {
    const accepts = (text: string) => (grammar as unknown as { _testText(text: string): boolean })._testText(text);
    expect([accepts(JSON.stringify(value)), accepts(JSON.stringify(value, null, 2))]).toEqual([allowed, allowed]);
  });
});

describe("a chat template", () => {
  const render = (turn: string) =>
    compileTemplate(`{{ bos_token }}{% for m in messages %}${turn}{% endfor %}`, { bos: "^", eos: "$" })([
      { role: "system", content: "Rules." },
      { role: "user", content: "Task." },
    ]);
  const TURN = "[{{ m.role }}: {{ m.content }}]";

  test.each([
    ["takes a system message", TURN, "^[system: Rules.][user: Task.]"],
    ["can think", `${TURN}{% if enable_thinking is not false %}<think>{% endif %}`, "^[system: Rules.][user: Task.]"],
    ["drops one", `{% if m.role != "system" %}${TURN}{% endif %}`, "^[user: Rules.\n\nTask.]"],
    [
      "refuses one",
      `{% if m.role == "system" %}{{ raise_exception("no") }}{% endif %}${TURN}`,
      "^[user: Rules.\n\nTask.]",
    ],
  ])("that %s still shows the instructions", (_, turn, expected) => expect(render(turn)).toBe(expected));

  test("that loses a turn is refused", () => {
    expect(() => render(`{% if m.role == "user" %}${TURN}{% endif %}`)).toThrow("leaves messages out");
  });
});

describe("saved states", () => {
  function holding(...tokens: number[]) {
    const sequence = {
      contextTokens: tokens,
      clearHistory: async () => Object.assign(sequence, { contextTokens: [] }),
      loadStateFromFile: async (file: string) => Object.assign(sequence, JSON.parse(readFileSync(file, "utf8"))),
      async saveStateToFile(file: string) {
        writeFileSync(file, JSON.stringify(sequence));
        return { fileSize: sequence.contextTokens.length };
      },
    };
    return sequence as unknown as Sequence;
  }
  const tokens = (...given: number[]) => holding(...given).contextTokens;

  test("past their limit, a conversation goes before an arm's definitions, and closing leaves no file", async () => {
    const cacheDir = tempFolder();
    const states = openSavedStates({ cacheDir, trimmable: true, warn() {}, maxBytes: 7 });
    await states.save(holding(1, 2), "stem");
    await states.save(holding(1, 2, 3, 4), "conversation");
    await states.save(holding(1, 2, 5, 6), "conversation");
    expect([states.reach(tokens(1, 2, 3, 4)), states.reach(tokens(1, 2, 5, 7))]).toEqual([2, 3]);
    const sequence = holding(9);
    await states.restore(sequence, tokens(1, 2, 3));
    expect(sequence.contextTokens).toEqual([1, 2]);
    states.close();
    expect(readdirSync(join(cacheDir, "states"))).toEqual([]);
  });

  test("a folder that cannot be written costs one warning", async () => {
    const warnings: string[] = [];
    const cacheDir = writeFiles(tempFolder(), { states: "a file" });
    const states = openSavedStates({ cacheDir, trimmable: true, warn: (text) => warnings.push(text) });
    for (const first of [1, 2]) await states.save(holding(first), "stem");
    expect([states.reach(tokens(1)), warnings]).toEqual([0, [expect.stringContaining("slower")]]);
    states.close();
  });
});

test("a folder in place of a model's file gets its models listed", async () => {
  const folder = writeFiles(tempFolder(), { "tiny.gguf": "GGUF", "notes.txt": "" });
  await expect(locateModelFile(folder)).rejects.toThrow("Choose from tiny.gguf.");
});
