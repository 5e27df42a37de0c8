import { describe, expect, test } from "vitest";
import { REMINDER } from "../../../src/episode/agent/wording.js";
import { ModelError } from "../../../src/model/types.js";
import { ServerError } from "../../../src/tools/mcp/types.js";
import { CLOSING, call, converseBy } from "../../support/scripted.js";

const incident = { style: "investigation", closing: CLOSING };
const submit = [call("submit_diagnosis", { diagnosis: "x" })];

describe("an investigation", () => {
  test.each([
    ["answered", [[call("read")], submit], 2],
    ["gave_up", ["hm", [call("read")], "no idea"], 3],
    ["step_limit", [[call("read")]], 10],
    ["output_limit", [{ text: "and so", stop: "output_limit" }], 1],
  ])("ends as %s, and is then asked the closing question", async (ending, replies, steps) => {
    const { conversation, requests } = await converseBy(replies, incident);
    expect(conversation.ending).toBe(ending);
    expect(conversation.steps).toHaveLength(steps);
    expect(requests).toHaveLength(steps + 1);
    expect(requests.at(-1).messages.at(-1)).toEqual({ role: "user", text: expect.stringContaining("- a\n- b") });
  });

  test("is reminded once", async () => {
    const { requests } = await converseBy(["hm", submit], incident);
    expect(requests[1].messages.at(-1).text).toBe(REMINDER);
  });

  test("each prompt extends the one before, so that a prefix cache holds", async () => {
    const { requests } = await converseBy([[call("read"), call("nope")], "hm", submit], incident);
    requests.slice(1).forEach(({ messages, tools }, index) => {
      expect(messages.slice(0, requests[index].messages.length)).toEqual(requests[index].messages);
      expect(tools).toEqual(requests[0].tools);
    });
  });

  test.each([
    ["a step", [call("read")]],
    ["the closing question", submit],
  ])("an overflow at %s leaves no answer", async (_where, first) => {
    const { conversation } = await converseBy([first, { stop: "context_overflow" }], incident);
    expect(conversation).toMatchObject({ ending: "context_overflow", steps: { length: 1 } });
    expect(conversation.closing).toBeUndefined();
  });
});

test("a task has no harness tool and ends with a plain reply", async () => {
  const { conversation, requests } = await converseBy([[call("read")], "done"]);
  expect(conversation.ending).toBe("answered");
  expect(requests.map(({ tools }) => tools.map(({ name }) => name))).toEqual([["read"], ["read"]]);
});

test("malformed and invented calls never reach the server", async () => {
  const broken = { ...call("read"), malformed: { raw: "{", reason: "cut off" } };
  const { sent, conversation } = await converseBy([[broken, call("__proto__"), call("read")], "done"]);
  expect(sent).toEqual(["read"]);
  expect(conversation.steps[0].exchanges.map(({ result }) => result.isError)).toEqual([true, true, false]);
});

test("a failure of the plumbing is an error, and a fatal one stops the run", async () => {
  expect((await converseBy([new ModelError("503")])).conversation).toMatchObject({ ending: "error", error: "503" });
  const dying = () => {
    throw new ServerError("died");
  };
  expect((await converseBy([[call("read")]], { result: dying })).conversation.ending).toBe("error");
  await expect(converseBy([new ModelError("401", { fatal: true })])).rejects.toThrow("401");
});
