import { rankOf } from "./vocabulary.js";

/** Byte-pair merging is quadratic in the length of an unbroken run, so long runs are counted in pieces. */
const LONG_RUN = /\S{512}|\s{512}/g;

const LEAD = String.raw`[^\r\n\p{L}\p{N}]?`;
const UPPER = String.raw`[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]`;
const LOWER = String.raw`[\p{Ll}\p{Lm}\p{Lo}\p{M}]`;
const CONTRACTION = "(?:'(?:[sSſdDmMtT]|[lL][lL]|[vVrR][eE]))?";
const SPACE = String.raw`\p{White_Space}`;

/** How o200k cuts text before it merges bytes. No token spans two of these. */
const WORD = new RegExp(
  [
    `${LEAD}${UPPER}*${LOWER}+${CONTRACTION}`,
    `${LEAD}${UPPER}+${LOWER}*${CONTRACTION}`,
    String.raw`\p{N}{1,3}`,
    String.raw` ?[^${SPACE}\p{L}\p{N}]+[\r\n/]*`,
    String.raw`${SPACE}*[\r\n]+`,
    `${SPACE}+(?![^${SPACE}])`,
    `${SPACE}+`,
  ].join("|"),
  "gu",
);

/** A count in the o200k vocabulary, for when no model's own tokenizer is at hand. Importing this loads the vocabulary. */
export function countGenericTokens(text: string): number {
  const ends = [...[...text.matchAll(LONG_RUN)].map((run) => run.index + run[0].length), text.length];
  let count = 0;
  for (const [index, end] of ends.entries()) {
    for (const word of text.slice(ends[index - 1] ?? 0, end).match(WORD) ?? []) count += tokensIn(Buffer.from(word));
  }
  return count;
}

/** Merges the neighbours that make the token of lowest rank, until no two make one. */
function tokensIn(bytes: Uint8Array): number {
  if (rankOf(bytes, 0, bytes.length) < Infinity) return 1;
  const cuts = Array.from({ length: bytes.length + 1 }, (_, at) => at);
  const merged = (part: number): number => {
    const [from, to] = [cuts[part], cuts[part + 2]];
    return from === undefined || to === undefined ? Infinity : rankOf(bytes, from, to);
  };
  const ranks = cuts.map(merged);
  for (let lowest = Math.min(...ranks); lowest < Infinity; lowest = Math.min(...ranks)) {
    const part = ranks.indexOf(lowest);
    cuts.splice(part + 1, 1);
    ranks.splice(part, 2, merged(part));
    if (part > 0) ranks[part - 1] = merged(part - 1);
  }
  return cuts.length - 1;
}
