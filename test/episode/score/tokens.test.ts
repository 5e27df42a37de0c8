import fc from "fast-check";
import { expect, test } from "vitest";
import { TOKEN_PARTS } from "../../../src/episode/score/episode.js";
import { countEpisodeTokens } from "../../../src/episode/score/tokens.js";
import { CLOSING, call, converseBy } from "../../support/scripted.js";

const model = {
  identity: { backend: "openai", callMode: "prompted" },
  definitionsText: (tools) => "d".repeat(100 * tools.length),
};
const byCharacter = { ...model, countTokens: async (text) => text.length };

test("definitions and results are paid for at every later step, and the closing question is not counted", async () => {
  const replies = [
    { text: "first", calls: [call("read")], usage: { prompt: 1000, output: 5 } },
    { text: "two", calls: [call("read")], usage: { prompt: 1020, output: 3 } },
    { text: "", calls: [call("submit_diagnosis")], usage: { prompt: 1040, output: 7 } },
    { text: "{}", usage: { prompt: 5000, output: 50 } },
  ];
  const { conversation } = await converseBy(replies, { style: "investigation", closing: CLOSING });
  expect(await countEpisodeTokens(conversation, byCharacter)).toEqual({
    definitions: 300,
    results: 6 + 12,
    history: 5 + 8,
    instructions: 3060 - 300 - 18 - 13,
    output: 15,
    total: 3075,
    peakContext: 1047,
    totalEstimated: false,
    splitEstimated: false,
  });
});

test("a count that no server gave is marked as an estimate", async () => {
  const { conversation } = await converseBy(["done"]);
  expect(await countEpisodeTokens(conversation, model)).toMatchObject({ totalEstimated: true, splitEstimated: true });
});

test("the parts are whole numbers that add up to the server's total", async () => {
  const step = fc.record({ text: fc.string(), growth: fc.nat(500), output: fc.nat(100) });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 6 }), fc.boolean(), async (steps, tokenizer) => {
      let prompt = 0;
      const replies = steps.map(({ text, growth, output }) => {
        prompt += growth;
        return { text, calls: [call("read")], usage: { prompt, output } };
      });
      const { conversation } = await converseBy(replies, { maxSteps: steps.length });
      const tokens = await countEpisodeTokens(conversation, tokenizer ? byCharacter : model);
      expect(tokens.total).toBe(replies.reduce((sum, { usage }) => sum + usage.prompt + usage.output, 0));
      expect(TOKEN_PARTS.reduce((sum, part) => sum + tokens[part], 0)).toBe(tokens.total);
      expect(TOKEN_PARTS.every((part) => Number.isInteger(tokens[part]) && tokens[part] >= 0)).toBe(true);
    }),
    { seed: 3 },
  );
});
