import { expect, test } from "vitest";
import { parseDocuments } from "../../src/base/input/documents.js";
import { taskMessages } from "../../src/episode/agent/opening.js";
import { matchingArguments } from "../../src/episode/baseline/matching-value.js";
import { bindTask, checkTasks } from "../../src/episode/fit-task.js";
import { resultMatches, wrongKey } from "../../src/episode/score/match.js";
import { followRenames } from "../../src/run/sides/renames.js";
import { loadScenarios } from "../../src/scenario/load.js";
import { parseTask } from "../../src/scenario/task.js";
import { argumentProblem } from "../../src/tools/mcp/schema.js";
import { saved } from "../scenario/support.js";
import { offered } from "../support/scripted.js";

// As Pydantic writes it: references, and a union with null for what is optional.
const inputSchema = {
  type: "object",
  properties: {
    items: { type: "array", items: { $ref: "#/$defs/Item" } },
    filter: { anyOf: [{ $ref: "#/$defs/Filter" }, { type: "null" }] },
  },
  $defs: {
    Item: {
      type: "object",
      properties: { count: { type: "integer" }, version: { type: "string" } },
      required: ["count", "version"],
    },
    Filter: {
      type: "object",
      properties: { status: { enum: ["open", "shut"] }, limit: { type: "integer" } },
      required: ["limit"],
    },
  },
};
const tools = [offered("find", { inputSchema }), offered("write", { readOnly: false, blocked: "not_allowed" })];
const provider = { toolset: { name: "mine" }, tools, serverTools: tools };
const taskOf = (rest: string) => parseTask(parseDocuments(`name: t\nprompt: Go.\n${rest}`, "t.yaml")[0]);
const finding = (args: string) => `expect: { calls: [{ tool: find, arguments: { ${args} } }] }`;

test.each([
  "items: { some: { has: { version: 1.10, count: { between: [2, 4] } } } }",
  "items: { contains: beta }",
  "filter: { has: { status: open } }",
  "filter: { has: { status: { matches: '^s.*t$' } } }",
])("%s fits, and reference finds valid arguments for it", (args) => {
  const task = taskOf(finding(args));
  checkTasks([task], [provider], () => {});
  const matchers = bindTask(task, tools).expect.calls[0].arguments;
  const found = matchingArguments(matchers, inputSchema);
  expect([wrongKey(matchers, found), argumentProblem(inputSchema, found)]).toEqual([undefined, undefined]);
  if (args.includes("1.10")) expect(found).toEqual({ items: [{ count: 2, version: "1.10" }] });
});

test.each([
  [finding("items: { some: { has: { verson: a } } }"), 'items[] of find has no key "verson". Did you mean "version"?'],
  [finding("items: { has: { version: a } }"), "write some: { has"],
  [finding("filter: { some: open }"), "filter of find is never a list"],
  [finding("filter: { has: { status: opn } }"), '"opn" does not fit the schema'],
  [finding("filter: { has: { limit: { contains: a } } }"), "filter.limit of find is never text"],
  [finding("filter: { status: open }"), "To test only some keys, use has."],
  ["expect: { first: fnd }", 'Did you mean "find"?'],
  ["expect: { first: [find, wrte] }", 'first: there is no tool "wrte"'],
  ["replies: { wrte: ok }\nexpect: { first: find }", 'replies: there is no tool "wrte"'],
  ["history: [{ user: Hi }, { call: { tool: fnd }, result: a }]\nexpect: { first: find }", "history: there is no tool"],
  ["history: [{ role: user, content: Hi }]\nexpect: { first: find }", 'write a turn as "user: TEXT"'],
  ["expect: { first: write, calls: [{ tool: find }], max_calls: 1 }", "must be at least 2"],
  ["expect: { state: { tool: fnd, result: { contains: a } } }", 'state: there is no tool "fnd"'],
  ["expect: { state: { tool: write, result: { contains: a } } }", "does not run write. List it under read_only"],
  ["expect: { state: { tool: find, arguments: { items: 1 }, result: { contains: a } } }", "do not fit the schema"],
  ["expect: { state: { tool: find, result: { contains: a } } }", "cannot change without a writer such as write"],
  ["expect: { state: { tool: find, result: { not: Ada } } }", "result.not: must be a mapping"],
])("%s is refused", (rest, message) => {
  expect(() => checkTasks([taskOf(rest)], [provider], () => {})).toThrow(message);
});

test.each([
  [{ equals: 3 }, "3\n", true],
  [{ equals: "3" }, "3\n", true],
  [{ contains: "Zoë" }, '["Zo\\u00eb"]', true],
  [{ not: { contains: "Zoë" } }, '["Zo\\u00eb"]', false],
  [{ not: { some: { equals: "a" } } }, '["b"]', true],
  [{ not: { some: { equals: "a" } } }, "Results: a", false],
])("the end state %j on %j", (matcher, text, holds) => {
  expect(resultMatches(matcher, text)).toBe(holds);
});

test("a paraphrase of a paraphrase shares the first request's cluster", () => {
  const pairs = [["a"], ["b", "a"], ["c", "b"], ["x", "y"], ["y", "x"]];
  const tasks = pairs.map(([name, paraphrase_of]) => ({ name, paraphrase_of, prompt: "Go.", expect: { calls: [] } }));
  expect(
    loadScenarios([saved("t.json", JSON.stringify(tasks))])
      .map(({ cluster }) => cluster)
      .join(""),
  ).toBe("aaaxx");
});

test("across a rename, each side of a gate gets the history and the replies under its own name", () => {
  const sides = { base: { tools: [offered("old")] }, head: { tools: [offered("new")] } };
  const written =
    "history: [{ user: Hi }, { call: { tool: old }, result: a }]\nreplies: { old: b }\nexpect: { first: old }";
  const task = followRenames(taskOf(written), [["old", "new"]], [sides.base, sides.head]);
  expect([sides.base, sides.head].map((side) => taskMessages(task, side)[3].name)).toEqual(["old", "new"]);
  expect(task.replies).toEqual({ old: "b", new: "b" });
});
