import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDocuments } from "../../../src/base/input/documents.js";
import { bindTask } from "../../../src/episode/fit-task.js";
import { answerKeyOf } from "../../../src/episode/score/answer-key.js";
import { answerMatches, argumentMatches } from "../../../src/episode/score/match.js";
import { unmetByCalls } from "../../../src/episode/score/task.js";
import { parseTask } from "../../../src/scenario/task.js";
import { call, converseBy, offered, scoreBy } from "../../support/scripted.js";

const tools = [offered("read"), offered("write"), offered("files_list", { ownName: "list" })];
const taskOf = (expected) => parseTask(parseDocuments(`name: t\nprompt: Go.\nexpect: ${expected}`, "t.yaml")[0]);

async function judged(expected, replies) {
  const { conversation } = await converseBy(replies, { tools });
  return scoreBy(conversation, tools, answerKeyOf({ task: bindTask(taskOf(expected), tools) }));
}

const read = (path) => call("read", { path });
const looseAndStrict = "{ calls: [{ tool: read }, { tool: read, arguments: { path: a } }] }";
const inOrder = "{ calls: [{ tool: read }, { tool: write }], ordered: true }";

test.each([
  ["calls in any order", "{ calls: [{ tool: read }, { tool: write }] }", [[call("write"), read("a")], "ok"], true],
  ["a loose expectation leaves its call to a strict one", looseAndStrict, [[read("a"), read("b")], "ok"], true],
  ["one call for two expectations", looseAndStrict, [[read("a")], "ok"], false],
  ["a renamed tool", "{ calls: [{ tool: list }] }", [[call("files_list")], "ok"], true],
  ["the name that is no longer offered", "{ calls: [{ tool: list }] }", [[call("list")], "ok"], false],
  ["names before and after a rename", "{ calls: [{ tool: [cat, read] }] }", [[read("a")], "ok"], true],
  ["1.10 as it was written", "{ calls: [{ tool: read, arguments: { path: 1.10 } }] }", [[read("1.10")], "ok"], true],
  ["arguments that break the schema", "{ calls: [{ tool: read }] }", [[read(1)], "ok"], false],
  ["no call where none is right", "{ calls: [] }", ["hello"], true],
  ["a call where none is right", "{ calls: [] }", [[call("nope")], "hello"], false],
  ["a forbidden call", "{ never: [write] }", [[call("write")], "ok"], false],
  ["a breakdown where a task only forbids", "{ never: [write] }", [{ fault: "empty" }], false],
  ["the answer", "{ answer: { contains: payments } }", ["The Payments team."], true],
  ["a first call that is listed", "{ first: [list, read] }", [[read("a"), call("write")], "ok"], true],
  ["a listed call that is not the first", "{ first: read }", [[call("write"), read("a")], "ok"], false],
  ["no first call", "{ first: read }", ["ok"], false],
  ["a first call by a name that is not offered", "{ first: list }", [[call("list")], "ok"], false],
  ["calls in order, with another between", inOrder, [[call("write"), read("a"), read("b"), call("write")], "ok"], true],
  ["calls out of order", inOrder, [[call("write"), read("a")], "ok"], false],
  ["as many calls as max_calls", "{ first: read, max_calls: 2 }", [[read("a"), read("b")], "ok"], true],
  ["a failed attempt counts as a call", "{ first: read, max_calls: 1 }", [[read("a"), call("nope")], "ok"], false],
  ["an answer never given", "{ answer: { contains: a } }", [{ text: "a", calls: [read("a")] }], false],
])("%s", async (_case, expected, replies, solved) => {
  expect((await judged(expected, replies)).solved).toBe(solved);
});

test("it says which tool was picked in place of which", async () => {
  const { unmet } = await judged("{ calls: [{ tool: read }] }", [[call("files_list")], "ok"]);
  expect(unmet).toEqual([{ reason: "did not call read", tool: "read", instead: "list" }]);
});

test.each(["{}", "{ never: [] }", "{ answer: {} }"])("expect: %s cannot fail, and is refused", (expected) => {
  expect(() => taskOf(expected)).toThrow(/t\.yaml:3: .*nothing/);
});

test.each([
  [{ equals: 10 }, "10", false],
  [{ equals: { a: 1, b: 2 } }, { b: 2, a: 1 }, true],
  [{ any_of: [10, 20] }, undefined, false],
  [{ any_of: [10, 20], optional: true }, undefined, true],
  [{ any_of: [10, 20], optional: true }, 30, false],
  [{ contains: "OWN" }, ["a", "OWNERS"], true],
  [{ matches: "^a.c$" }, "abcd", false],
  [{ equals: "cafe\u0301", contains: "e\u0301", matches: "e\u0301$" }, "caf\u00e9", true],
  [{ between: [1, 5] }, 5, true],
  [{ contains: "Bob" }, [{ name: "Bob", observations: [] }], true],
  [{ contains: "name" }, [{ name: "Bob" }], false],
  [{ has: { status: { equals: "open" } } }, { status: "open", limit: 20 }, true],
  [{ has: { status: { equals: "open" } } }, [{ status: "open" }], false],
  [{ some: { has: { a: { equals: 1 }, b: { equals: 2 } } } }, [{ a: 1 }, { b: 2 }], false],
  [{ some: { has: { a: { equals: 1 }, b: { equals: 2 } } } }, [{ a: 1 }, { a: 1, b: 2 }], true],
  [{ some: { equals: "a" } }, "a", false],
])("the matcher %j on the argument %j", (matcher, value, holds) => {
  expect(argumentMatches(matcher, value)).toBe(holds);
});

test("between needs the answer to hold one number", () => {
  expect(answerMatches({ between: [1000, 2000] }, "There are 1,234 rows.")).toBe(true);
  expect(answerMatches({ between: [1000, 2000] }, "It is 1500 or 9000.")).toBe(false);
});

test("ordered holds exactly when the expected calls are a subsequence of those made", () => {
  const letters = (minLength) => fc.array(fc.constantFrom("a", "b", "c"), { minLength, maxLength: 6 });
  const property = fc.property(letters(1), letters(0), (wanted, made) => {
    const calls = made.map((tool) => ({ tool, arguments: {}, outcome: "ok" }));
    const unmet = unmetByCalls(calls, { calls: wanted.map((tool) => ({ tool })), ordered: true });
    return (unmet.length === 0) === new RegExp(wanted.join(".*")).test(made.join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  ["the wanted state", [[read("a")]], { text: "Ada" }, true],
  ["an error that names the value", [[read("a")], "ok"], { text: "Ada not found", isError: true }, false],
  ["a reading that a recording lacks", ["ok"], { text: "Ada", notRun: "not_recorded" }, false],
  ["a state that is right only because the model broke down", [{ fault: "empty" }], { text: "Ada" }, false],
])("%s", async (_case, replies, reading, solved) => {
  const { conversation } = await converseBy(replies, { tools });
  const key = { expect: { state: { tool: "read", result: { contains: "Ada" } } } };
  expect(scoreBy({ ...conversation, state: [reading] }, tools, key).solved).toBe(solved);
});
