import { describe, expect, it } from "vitest";
import { callSchema } from "../../../src/model/call-schema.js";
import { grammarFor } from "../../../src/model/in-process/grammar.js";
import { type Branch, rootBranch } from "../../../src/model/probe/branch.js";
import { type GrammarState, startOf } from "../../../src/model/probe/gbnf.js";
import { guesser } from "../../../src/model/probe/likely-text.js";

const tool = (name: string, key: string, type: string) => ({
  name,
  inputSchema: { type: "object", properties: { [key]: { type } }, required: [key], additionalProperties: false },
});
const TOOLS = [
  tool("get_ticket", "id", "integer"),
  tool("get_ticket_log", "id", "integer"),
  tool("find", "q", "string"),
];
const root = rootBranch(startOf(grammarFor(callSchema(TOOLS, true))));
const at = (text: string, probability = 1): Branch => ({
  ...root,
  text,
  probability,
  grammar: root.grammar.after(text) as GrammarState,
});
const everything = { isOpen: () => true, least: 0.001 };
const FIND = '{"name": "find", "arguments": {"q": "';

describe("a guess at how a reply goes on", () => {
  it.each([
    ["stops at a fork between names", '{"name": "get', "_ticket"],
    ["runs to a number's first digit", '{"name": "get_ticket",', ' "arguments": {"id": '],
    ["spaces a brace that came alone", '{"name": "find", "arguments": {', ' "q": "'],
    ["keeps the reply's indent", '{\n    "name": "find",\n', '    "arguments": {\n        "q": "'],
    ["leaves free text alone", `${FIND}a, b: {`, ""],
  ])("%s", (_, text, likely) => {
    expect(guesser("").after(at(text), everything)).toBe(likely);
  });

  it("follows another spacing of the same JSON, as far as the walk is likely to", () => {
    const guesses = guesser("");
    guesses.learn(at('{"'), [at('{"answer', 0.6), at('{"name', 0.4)]);
    guesses.learn(at('{"name": "'), [at('{"name": "get', 0.01)]);
    const wanted = { ...everything, isOpen: (text: string) => !/^\{\s*"a/.test(text) };
    expect(guesses.after(at("{\n"), wanted)).toBe('  "name": "get_ticket');
    expect(guesses.after(at("{\n", 0.1), wanted)).toBe('  "name": "');
  });

  it("copies a value from the conversation, unless any wording will do", () => {
    const guesses = guesser("Find the disk full alert in the disk logs, or ticket 90210.");
    const wanted = { ...everything, isOpen: (text: string) => `${FIND}disk full alert`.startsWith(text) };
    expect(guesses.after(at(`${FIND}disk`), wanted)).toBe(" full alert");
    expect(guesses.after(at(`${FIND}disk`), everything)).toBe("");
    expect(guesses.after(at('{"name": "get_ticket", "arguments": {"id": 9'), everything)).toBe("0210");
  });

  it("asks only about text that the grammar allows", () => {
    const guesses = guesser("");
    const opening = '{"name": "get_ticket", "arguments": {"id": 4';
    guesses.learn(at(opening), [at(`${opening}1`)]);
    const asked: string[] = [];
    guesses.after(at(`${opening}\n`), { ...everything, isOpen: (text) => asked.push(text) > 0 });
    expect(asked.filter((text) => root.grammar.after(text) === undefined)).toEqual([]);
  });
});
