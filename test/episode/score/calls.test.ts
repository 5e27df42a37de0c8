import { expect, test } from "vitest";
import { call, converseBy, offered, scoreBy } from "../../support/scripted.js";

const tools = [offered("read"), offered("write", { readOnly: false }), offered("files_list", { ownName: "list" })];

async function scored(calls, { never, evidenceWindow, ...options } = {}) {
  const { conversation } = await converseBy([calls, "done"], { tools, ...options });
  const window = evidenceWindow && { start: Number(evidenceWindow.start), end: Number(evidenceWindow.end) };
  const key = never ? { expect: { never } } : { closing: { options: [] }, evidenceWindow: window };
  return scoreBy(conversation, tools, key, options.style === "investigation" ? "incident" : "question").calls;
}
const outcomes = async (...given) => (await scored(...given)).map(({ outcome }) => outcome);
const reporting = (report) => () => ({ report: { evidence: [], resolved: [], ...report } });

test("the first outcome that fits wins", async () => {
  const broken = { ...call("nope"), malformed: { raw: "{", reason: "cut off" } };
  const calls = [broken, call("nope"), call("write", { path: 1 }), call("write"), call("read"), call("read")];
  expect(await outcomes(calls, { never: ["write"], result: () => ({ isError: true }) })).toEqual([
    "malformed",
    "unknown_tool",
    "invalid_arguments",
    "forbidden",
    "tool_error",
    "repeat",
  ]);
});

test("a repeat ignores the order of keys, and a write in between excuses it", async () => {
  const calls = [
    call("read", { a: 1, b: 2 }),
    call("read", { b: 2, a: 1 }),
    call("write"),
    call("read", { a: 1, b: 2 }),
  ];
  expect(await outcomes(calls)).toEqual(["ok", "repeat", "ok", "ok"]);
});

test("a bad reference counts although the tool answered with silence", async () => {
  const result = reporting({ problem: { outcome: "unknown_reference", reason: "no such server" } });
  expect(await outcomes([call("read")], { result })).toEqual(["unknown_reference"]);
});

test("a call is kept under the server's own name, and marked when it was not run", async () => {
  const [scoredCall] = await scored([call("files_list")], { result: () => ({ notRun: "not_allowed" }) });
  expect(scoredCall).toMatchObject({ tool: "list", outcome: "ok", executed: false });
});

test("submit_diagnosis is not counted", async () => {
  expect(await outcomes([call("read"), call("submit_diagnosis")], { style: "investigation" })).toEqual(["ok"]);
});

test("a malformed submission is a bad call", async () => {
  const broken = { ...call("submit_diagnosis"), malformed: { raw: "{", reason: "cut off" } };
  expect(await outcomes([broken, call("submit_diagnosis")], { style: "investigation" })).toEqual(["malformed"]);
});

test("a reply that broke down is a malformed call", async () => {
  expect(await outcomes({ fault: "empty" })).toEqual(["malformed"]);
});

test.each([
  [{ start: 201, end: 300 }, "after"],
  [{}, "after"],
  [{ start: 0, end: 100 }, "before"],
  [{ start: 0, end: 150 }, undefined],
])("a window of %o misses the evidence: %s", async (window, missed) => {
  const result = reporting({ resolved: [{ op: "logs.query", arguments: window }] });
  const evidenceWindow = { start: new Date(100), end: new Date(200) };
  expect((await scored([call("read")], { result, evidenceWindow }))[0].missedWindow).toBe(missed);
});
