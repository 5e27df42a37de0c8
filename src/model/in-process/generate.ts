import type { LlamaContextSequence, SequenceEvaluateOptions, Token } from "node-llama-cpp";
import { sharedLength } from "../probe/prefix.js";
import type { Prompt } from "./prompt.js";
import type { SavedStates } from "./saved-states.js";

/** Fewer tokens than this are not worth a file. */
const WORTH_SAVING = 32;

export interface Generation {
  prompt: Prompt;
  sampling: SequenceEvaluateOptions;
  maxTokens: number;
  /** Ends the reply before the model does. */
  isEnough?(tokens: Token[]): boolean;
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
  { prompt, sampling, maxTokens, isEnough, checkpoint }: Generation,
): Promise<Generated> {
  const before = meterOf(sequence);
  await catchUp(sequence, states, prompt, { checkpoint, setAside: true });

  const tokens: Token[] = [];
  let evaluated: number | undefined;
  const rest = prompt.tokens.slice(sequence.nextTokenIndex);
  for await (const token of sequence.evaluate(rest, { ...sampling, yieldEogToken: true })) {
    evaluated ??= meterOf(sequence) - before;
    if (sequence.model.isEogToken(token)) return { tokens, ended: true, evaluated };
    tokens.push(token);
    if (tokens.length >= maxTokens || isEnough?.(tokens)) return { tokens, ended: false, evaluated };
    checkpoint();
  }
  throw new Error("llama.cpp sampled no token");
}

export function meterOf({ tokenMeter }: LlamaContextSequence): number {
  return tokenMeter.usedInputTokens + tokenMeter.usedOutputTokens;
}

/**
 * Brings the sequence to within one batch of the prompt's end, and returns how many tokens it could reuse.
 * With `setAside`, what it held is saved first, for a conversation that may go on.
 */
export async function catchUp(
  sequence: LlamaContextSequence,
  states: SavedStates,
  { tokens, stem }: Prompt,
  { checkpoint, setAside }: { checkpoint(): void; setAside: boolean },
): Promise<number> {
  const { batchSize } = sequence.context;
  async function readWhile(more: () => boolean, end: number): Promise<void> {
    while (more()) {
      checkpoint();
      const start = sequence.nextTokenIndex;
      await sequence.evaluateWithoutGeneratingNewTokens(tokens.slice(start, Math.min(end, start + batchSize)));
    }
  }

  // The last token is always evaluated, since a state does not hold the logits that follow it.
  const wanted = tokens.slice(0, -1);
  const held = sequence.contextTokens;
  const kept = reusable(sequence, wanted);
  if (setAside && held.length - Math.max(kept, states.reach(held)) >= WORTH_SAVING) {
    await states.save(sequence, "conversation");
  }
  if (states.reach(wanted) > kept) await states.restore(sequence, wanted);
  await sequence.eraseContextTokenRanges([{ start: reusable(sequence, wanted), end: sequence.nextTokenIndex }]);
  const reused = sequence.nextTokenIndex;

  if (stem < tokens.length && stem >= Math.max(WORTH_SAVING, reused)) {
    await readWhile(() => sequence.nextTokenIndex < stem, stem);
    await states.save(sequence, "stem");
  }
  await readWhile(() => tokens.length - sequence.nextTokenIndex > batchSize, tokens.length);
  checkpoint();
  return reused;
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
