import { expect, test } from "vitest";
import { offerOf } from "../../src/model/offer.js";
import { AFTER_RESULTS } from "../../src/model/prompted-wording.js";

const read = { name: "read", inputSchema: {} };
const result = (text) => ({ role: "tool", callId: text, name: "read", text, isError: false });
const calling = { role: "assistant", text: "{}", calls: [] };
const step = [{ role: "system", text: "Rules." }, { role: "user", text: "Go." }, calling, result("a"), result("b")];
const shown = (tools, messages) => offerOf(tools, "prompted").chatRequest({ messages, tools, seed: 0 }).messages;
const RESULTS = "Result from read:\na\n\nResult from read:\nb";

test("a task's results end with one request to answer, which later prompts keep", () => {
  const first = shown([read], step);
  expect(first.at(-1).text).toBe(`${RESULTS}\n\n${AFTER_RESULTS.text}`);
  expect(shown([read], [...step, calling, result("c")]).slice(0, first.length)).toEqual(first);
});

test("an investigation's results stand alone, and so do those before a closing question", () => {
  expect(shown([read, { ...read, name: "submit_diagnosis" }], step).at(-1).text).toBe(RESULTS);
  expect(shown([read], [...step, { role: "user", text: "Which?" }]).at(-1).text).toBe(`${RESULTS}\n\nWhich?`);
});

test.each(["prompted", "constrained"])("with %s calls, a step that holds an error is not told to answer", (mode) => {
  const failed = { ...result("no such file"), isError: true };
  const after = (...results) =>
    offerOf([read], mode)
      .chatRequest({ messages: [...step, calling, ...results], tools: [read], seed: 0 })
      .messages.at(-1).text;
  expect(after(failed)).toBe("Error from read:\nno such file");
  expect(after(failed, result("c"))).toBe("Error from read:\nno such file\n\nResult from read:\nc");
  expect(after(result("c"), failed)).toBe("Result from read:\nc\n\nError from read:\nno such file");
  expect(after(failed, calling, result("c"))).toMatch(/^Result from read:\nc\n\nNow answer my question/);
});
