import type { LlamaContextSequence, Token } from "node-llama-cpp";
import { describe, expect, test } from "vitest";
import type { Backend } from "../../src/model/backend.js";
import { isPastFirstCall } from "../../src/model/first-call.js";
import { generate } from "../../src/model/in-process/generate.js";
import type { SavedStates } from "../../src/model/in-process/saved-states.js";
import { modelOver } from "../../src/model/model.js";
import { play } from "./episodes.js";
import { ask, inTurn, onOpenAi, settingsWith, TOOLS } from "./support.js";

const EMMA = { name: "find_book", arguments: { title: "Emma" } };
const CALL = JSON.stringify(EMMA);
const INVENTED = `\n\nResult from find_book:\n${"There are three copies on the second shelf. ".repeat(8)}`;

/** A model that takes one token for each character, and writes `text` for as long as it is let. */
function speller(text: string, stops = true) {
  const written: string[] = [];
  const backend: Backend = {
    identity: { name: "speller", backend: "custom" },
    countTokens: async (counted) => counted.length,
    async chat(_, isEnough) {
      let length = 1;
      while (length < text.length && !(stops && isEnough?.(text.slice(0, length)))) length++;
      written.push(text.slice(0, length));
      return { text: text.slice(0, length), stop: "done", usage: { output: length + Number(length === text.length) } };
    },
    close: async () => {},
  };
  return { written, model: modelOver(backend, "prompted", settingsWith({})) };
}

describe("a prompted reply that goes on after its first call", () => {
  test.each([
    [CALL, INVENTED],
    [CALL, `\n${CALL}${INVENTED}`],
    [CALL, "\n".repeat(300)],
    [`\`\`\`json\n${CALL}\n\`\`\``, INVENTED],
    [`<tool_call>\n${CALL}\n</tool_call>`, `\n<tool_call>\n${CALL}\n</tool_call>${INVENTED}`],
    [`<think>Perhaps ${CALL} will do.</think>${CALL}`, INVENTED],
    ['[find_book(title="Emma")]', INVENTED],
    ["<function=find_book>\n<parameter=title>\nEmma\n</parameter>\n</function>", INVENTED],
  ])("%j is stopped, and reads and costs as if it had ended there", async (call, rest) => {
    const [stopped, unstopped] = [speller(call + rest), speller(call + rest, false)];
    const reply = await stopped.model.complete(ask());
    expect(reply).toMatchObject({ calls: [EMMA], stop: "done" });
    expect(reply).toEqual(await speller(call).model.complete(ask()));
    expect(reply).toEqual(await unstopped.model.complete(ask()));
    expect(stopped.written[0]?.length).toBeLessThan(call.length + 50);
  });

  test.each([
    'find_book(title="Emma"). That is what I would call, but there is no need.',
    `The record is {"name":"Emma","copies":2}, and that is all.${INVENTED}`,
    `{"name":"find_book","arguments":{"title":"} {\\"name\\": 1} ${"long ".repeat(30)}"}}`,
  ])("%j is not stopped", (text) => {
    const offered = new Map(TOOLS.map((tool) => [tool.name, tool]));
    expect([...text].findIndex((_, at) => isPastFirstCall(text.slice(0, at + 1), offered))).toBe(-1);
  });

  test("nor is the answer to a closing question", async () => {
    const { model, written } = speller(CALL + INVENTED);
    await model.complete(ask({ answerSchema: { type: "object" } }));
    expect(written).toEqual([CALL + INVENTED]);
  });

  test("in-process, no token is sampled once there is enough", async () => {
    let sampled = 0;
    const sequence = {
      ...{ context: { batchSize: 8 }, contextTokens: [], nextTokenIndex: 0, stateCellsStartIndex: 0 },
      ...{ tokenMeter: { usedInputTokens: 0, usedOutputTokens: 0 }, model: { isEogToken: () => false } },
      eraseContextTokenRanges: async () => {},
      async *evaluate() {
        for (;;) yield ++sampled;
      },
    } as unknown as LlamaContextSequence;
    const { tokens } = await generate(sequence, { reach: () => 0 } as unknown as SavedStates, {
      ...{ prompt: { tokens: [1 as Token], stem: 0 }, sampling: {}, maxTokens: 50, checkpoint() {} },
      isEnough: ({ length }) => length === 3,
    });
    expect([tokens, sampled]).toEqual([[1, 2, 3], 3]);
  });

  test.each([
    ["as text", CALL + INVENTED],
    ["as calls that the server parsed", { calls: Array(8).fill(EMMA) }],
  ])("on a server, what it wrote %s is taken off by a marked estimate", async (_, overrun) => {
    const tokensOf = async (first: typeof overrun) =>
      (await play((await onOpenAi(inTurn(first, "Yes."), { calls: "prompted" })).model)).tokens;
    const [plain, cut] = [await tokensOf(CALL), await tokensOf(overrun)];
    expect([plain.totalEstimated, cut.totalEstimated]).toEqual([false, true]);
    expect(Math.abs(cut.total - plain.total)).toBeLessThan(6);
  });

  test("reasoning that the server counted and did not show still counts", async () => {
    const choices = [{ message: { content: CALL + INVENTED }, finish_reason: "stop" }];
    const body = { choices, usage: { prompt_tokens: 90, completion_tokens: 500 } };
    const { model } = await onOpenAi(() => ({ status: 200, body }), { calls: "prompted" });
    const { output } = (await model.complete(ask())).usage;
    expect(output).toBeGreaterThan(400);
    expect(output).toBeLessThan(440);
  });
});
