import { countTokens } from "gpt-tokenizer/encoding/o200k_base";

/** Byte-pair merging is quadratic in the length of an unbroken run, so long runs are counted in pieces. */
const LONG_RUN = /\S{512}|\s{512}/g;

/**
 * A count in the o200k vocabulary, for when no model's own tokenizer is at hand.
 * Loading the vocabulary is slow, so import this file only where it is needed.
 */
export function countGenericTokens(text: string): number {
  const ends = [...text.matchAll(LONG_RUN)].map((run) => run.index + run[0].length);
  return [...ends, text.length].reduce(
    (sum, end, index) => sum + countTokens(text.slice(ends[index - 1] ?? 0, end), { disallowedSpecial: new Set() }),
    0,
  );
}
