import fc from "fast-check";
import { expect, test } from "vitest";
import { probeTask } from "../../../src/episode/probe/task.js";
import { answerText, fakeProber, type Replies } from "../../support/fake-prober.js";
import { expecting, providerOf, toolOf } from "./support.js";

const TEXT = { type: "string" };
const TOOLS = [toolOf("find", { words: TEXT, place: TEXT }), toolOf("list")];
const plain = (words: string, place: string) =>
  `{"name": "find", "arguments": {"words": ${JSON.stringify(words)}, "place": "${place}"}}`;
const indented = (words: string, place: string, spaces: number) =>
  JSON.stringify({ name: "find", arguments: { words, place } }, null, spaces);

function probe(replies: Replies, words: string, by: "call" | "estimate") {
  const task = expecting("find", { words, place: "here" });
  return probeTask({ prober: fakeProber(() => replies), task, provider: providerOf(TOOLS), by });
}

/** Every spacing is right with the same probability, and together they hold 0.8. */
function spacedEveryWay(words: string, right: number): Replies {
  const spacings = (place: string) => [plain(words, place), ...[1, 2, 3].map((each) => indented(words, place, each))];
  return Object.fromEntries([
    ...spacings("here").map((reply) => [reply, 0.2 * right]),
    ...spacings("there").map((reply) => [reply, 0.2 * (1 - right)]),
    [answerText(), 0.2],
  ]);
}

test("one spacing gives the call's probability for fewer tokens, whatever the strings hold, and the bounds stay true", async () => {
  const words = fc.stringMatching(/^a[a :,{"\\]{0,8}a$/);
  await fc.assert(
    fc.asyncProperty(words, fc.integer({ min: 1, max: 9 }), async (text, tenths) => {
      const replies = spacedEveryWay(text, tenths / 10);
      const [estimate, exact] = [await probe(replies, text, "estimate"), await probe(replies, text, "call")];
      const truth = 0.08 * tenths;
      expect(estimate.callEstimate).toEqual({ low: expect.closeTo(truth, 9), high: expect.closeTo(truth, 9) });
      expect(estimate.call).toEqual({ low: expect.closeTo(truth / 4, 9), high: expect.closeTo(0.6 + truth / 4, 9) });
      expect(estimate.cost.evaluatedTokens).toBeLessThan(exact.cost.evaluatedTokens);
    }),
    { seed: 1, numRuns: 15 },
  );
});

test("a model that never spaces plainly is followed as it writes", async () => {
  const replies = { [indented("a", "here", 2)]: 0.7, [indented("a", "there", 2)]: 0.3 };
  const { call, callEstimate } = await probe(replies, "a", "estimate");
  expect(call).toEqual({ low: expect.closeTo(0.7, 9), high: expect.closeTo(0.7, 9) });
  expect(callEstimate).toBeUndefined();
});

test("a call that is too long to follow in every spacing is estimated as well", async () => {
  const words = "one more word ".repeat(20).trim();
  const { call, callEstimate } = await probe(spacedEveryWay(words, 0.75), words, "call");
  expect((call?.high ?? 0) - (call?.low ?? 0)).toBeGreaterThan(0.1);
  expect(callEstimate).toEqual({ low: expect.closeTo(0.6, 9), high: expect.closeTo(0.6, 9) });
});
