import type { LlamaContextSequence, LlamaModel, Token } from "node-llama-cpp";
import { sharedLength } from "../probe/prefix.js";
import type { NextTokens, ReplyReader, ReplyToken } from "../probe/types.js";
import { catchUp, meterOf } from "./generate.js";
import type { Prompt } from "./prompt.js";
import type { SavedStates } from "./saved-states.js";

/** Runs work on a sequence that nothing else is using, the one that holds most of `wanted`. */
export type WithSequence = <T>(
  wanted: Token[],
  work: (sequence: LlamaContextSequence, states: SavedStates, checkpoint: () => void) => Promise<T>,
) => Promise<T>;

/** A reply that has been evaluated. `width` is how many of the tokens after it were asked for. */
interface Read {
  width: number;
  next?: NextTokens;
  longer: Map<Token, Read>;
}

/** Reads the replies to one prompt. A likely continuation shares the forward pass, with a list after each of its tokens. */
export function replyReader(
  { vocabulary, spell }: { vocabulary: LlamaModel; spell: (id: Token) => ReplyToken },
  prompt: Prompt,
  room: number,
  withSequence: WithSequence,
): ReplyReader {
  const cost = { evaluatedTokens: 0, prefixTokens: 0 };
  const empty: Read = { width: 0, longer: new Map() };
  /** The reply that was evaluated last. */
  let held: Token[] = [];
  const size = vocabulary.fileInfo.metadata.tokenizer.ggml.tokens.length;

  function find(reply: Token[]): Read | undefined {
    return reply.reduce<Read | undefined>((read, token) => read?.longer.get(token), empty);
  }

  function findOrAdd(reply: Token[]): Read {
    return reply.reduce((read, token) => {
      if (!read.longer.has(token)) read.longer.set(token, { width: 0, longer: new Map() });
      return read.longer.get(token) as Read;
    }, empty);
  }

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
    held = [...reply, ...likely];
    for (const [at, result] of results.entries()) {
      const listed = [...(result?.next.probabilities ?? [])].map(([id, probability]) => ({
        token: spell(id),
        probability,
      }));
      if (listed.length === 0) throw new Error("llama.cpp gave no probabilities");
      // The list is scaled to sum to 1, so all that is known of the others is that none is likelier than its last.
      const unlisted = (size - listed.length) * (listed.at(-1)?.probability ?? 0);
      Object.assign(findOrAdd(held.slice(0, reply.length + at)), { width, next: { listed, unlisted } });
    }
  }

  return {
    room,
    cost,
    tokensOf: async (opening) => vocabulary.tokenize(opening, false, "trimLeadingSpace").map(spell),
    costOf(reply) {
      const ids = idsOf(reply);
      return find(ids)?.next ? 0 : Math.max(1, ids.length - sharedLength(ids, held));
    },
    async next(reply, { width, likely }) {
      const ids = idsOf(reply);
      if ((find(ids)?.width ?? 0) < width) {
        await evaluate(ids, vocabulary.tokenize(likely, false, "trimLeadingSpace").slice(0, room - ids.length), width);
      }
      return find(ids)?.next as NextTokens;
    },
  };
}

function idsOf(reply: ReplyToken[]): Token[] {
  return reply.map(({ id }) => id as Token);
}
