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
