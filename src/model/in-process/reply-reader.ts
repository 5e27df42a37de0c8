import type { LlamaContextSequence, LlamaModel, Token } from "node-llama-cpp";
import type { NextTokens, ReplyReader, ReplyToken } from "../probe/types.js";
import { catchUp, meterOf } from "./generate.js";
import type { Prompt } from "./prompt.js";
import type { SavedStates } from "./saved-states.js";

/** Runs work on a sequence that nothing else is using, the one that holds most of `wanted`. */
export type WithSequence = <T>(
  wanted: Token[],
  work: (sequence: LlamaContextSequence, states: SavedStates, checkpoint: () => void) => Promise<T>,
) => Promise<T>;

/** Reads the replies to one prompt. A likely continuation shares the forward pass, with a list after each of its tokens. */
export function replyReader(
  { vocabulary, spell }: { vocabulary: LlamaModel; spell: (id: Token) => ReplyToken },
  prompt: Prompt,
  room: number,
  withSequence: WithSequence,
): ReplyReader {
  const cost = { evaluatedTokens: 0, prefixTokens: 0 };
  const known = new Map<string, { width: number; next: NextTokens }>();
  const size = vocabulary.fileInfo.metadata.tokenizer.ggml.tokens.length;

  async function evaluate(reply: Token[], likely: Token[], width: number): Promise<void> {
    const tokens = [...prompt.tokens, ...reply];
    const options = { temperature: 1, topK: width, topP: 1, minP: 0 };
    const results = await withSequence(tokens, async (sequence, states, checkpoint) => {
      const before = meterOf(sequence);
      const reused = await catchUp(sequence, states, { tokens, stem: prompt.stem }, { checkpoint, setAside: false });
      const unread = [...tokens.slice(sequence.nextTokenIndex), ...likely];
      const first = unread.length - likely.length - 1;
      const outputs = await sequence.controlledEvaluate(
        unread.map((token, at) => (at < first ? token : [token, { generateNext: { probabilities: true, options } }])),
      );
      cost.evaluatedTokens += meterOf(sequence) - before;
      cost.prefixTokens += Math.max(0, prompt.stem - reused);
      return outputs.slice(first);
    });
    for (const [at, result] of results.entries()) {
      const listed = [...(result?.next.probabilities ?? [])].map(([id, probability]) => ({
        token: spell(id),
        probability,
      }));
      if (listed.length === 0) throw new Error("llama.cpp gave no probabilities");
      // The list is scaled to sum to 1, so all that is known of the others is that none is likelier than its last.
      const unlisted = (size - listed.length) * (listed.at(-1)?.probability ?? 0);
      known.set([...reply, ...likely.slice(0, at)].join(), { width, next: { listed, unlisted } });
    }
  }

  return {
    room,
    cost,
    tokensOf: async (opening) => vocabulary.tokenize(opening, false, "trimLeadingSpace").map(spell),
    async next(reply, { width, likely }) {
      const ids = reply.map(({ id }) => id as Token);
      if ((known.get(ids.join())?.width ?? 0) < width) {
        await evaluate(ids, vocabulary.tokenize(likely, false, "trimLeadingSpace").slice(0, room - ids.length), width);
      }
      return (known.get(ids.join()) as { next: NextTokens }).next;
    },
  };
}
