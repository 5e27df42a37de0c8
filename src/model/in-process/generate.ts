import type { LlamaContextSequence, SequenceEvaluateOptions, Token } from "node-llama-cpp";
import { type Prompt, sharedLength } from "./prompt.js";
import type { SavedStates } from "./saved-states.js";

/** Fewer tokens than this are not worth a file. */
const WORTH_SAVING = 32;

export interface Generation {
  prompt: Prompt;
  sampling: SequenceEvaluateOptions;
  maxTokens: number;
  /** Throws to stop the work. Called between batches and between tokens. */
  checkpoint(): void;
}

export interface Generated {
  /** Without the token that ended the turn. */
  tokens: Token[];
  ended: boolean;
  /** The prompt tokens that were really evaluated, by the library's meter. */
  evaluated: number;
}

/** Continues a prompt on a sequence that nothing else is using, evaluating only what no earlier request has. */
export async function generate(
  sequence: LlamaContextSequence,
  states: SavedStates,
  { prompt, sampling, maxTokens, checkpoint }: Generation,
): Promise<Generated> {
  const metered = (): number => sequence.tokenMeter.usedInputTokens + sequence.tokenMeter.usedOutputTokens;
  const before = metered();
  const { batchSize } = sequence.context;

  async function readWhile(more: () => boolean, end: number): Promise<void> {
    while (more()) {
      checkpoint();
      const start = sequence.nextTokenIndex;
      await sequence.evaluateWithoutGeneratingNewTokens(prompt.tokens.slice(start, Math.min(end, start + batchSize)));
    }
  }

  // The last token is always evaluated, since a state does not hold the logits that follow it.
  await reusePrefix(sequence, states, prompt.tokens.slice(0, -1));
  if (prompt.stem < prompt.tokens.length && prompt.stem >= Math.max(WORTH_SAVING, sequence.nextTokenIndex)) {
    await readWhile(() => sequence.nextTokenIndex < prompt.stem, prompt.stem);
    await states.save(sequence, "stem");
  }
  await readWhile(() => prompt.tokens.length - sequence.nextTokenIndex > batchSize, prompt.tokens.length);
  checkpoint();

  const tokens: Token[] = [];
  let evaluated: number | undefined;
  const rest = prompt.tokens.slice(sequence.nextTokenIndex);
  for await (const token of sequence.evaluate(rest, { ...sampling, yieldEogToken: true })) {
    evaluated ??= metered() - before;
    if (sequence.model.isEogToken(token)) return { tokens, ended: true, evaluated };
    tokens.push(token);
    if (tokens.length >= maxTokens) return { tokens, ended: false, evaluated };
    checkpoint();
  }
  throw new Error("llama.cpp sampled no token");
}

/** Leaves the sequence holding the longest start of `wanted` that is at hand, and sets aside what it held. */
async function reusePrefix(sequence: LlamaContextSequence, states: SavedStates, wanted: Token[]): Promise<void> {
  const held = sequence.contextTokens;
  const kept = reusable(sequence, wanted);
  if (held.length - Math.max(kept, states.reach(held)) >= WORTH_SAVING) await states.save(sequence, "conversation");
  if (states.reach(wanted) > kept) await states.restore(sequence, wanted);
  await sequence.eraseContextTokenRanges([{ start: reusable(sequence, wanted), end: sequence.nextTokenIndex }]);
}

/** How many leading tokens of `wanted` the sequence can go on from. */
export function reusable(sequence: LlamaContextSequence, wanted: Token[]): number {
  const shared = sharedLength(sequence.contextTokens, wanted);
  const earliest = sequence.stateCellsStartIndex;
  if (shared === sequence.nextTokenIndex || earliest <= 0) return shared;
  // Going back needs the whole window before that point, and the library does not check for it.
  const window = sequence.model.fileInsights.swaSize;
  return window && shared - window >= earliest ? shared : 0;
}
