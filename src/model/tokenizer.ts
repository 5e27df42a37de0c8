import { rankOf } from "./vocabulary.js";

/** Byte-pair merging is quadratic in the length of an unbroken run, so long runs are counted in pieces. */
const PIECE = 512;
const LONG_RUN = new RegExp(String.raw`(?<!\S)\S{${PIECE},}|(?<!\s)\s{${PIECE},}`, "g");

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

/** A count in the o200k vocabulary, for when no model's own tokenizer is at hand. */
export function countGenericTokens(text: string): number {
  let count = 0;
  for (const piece of piecesOf(text)) {
    const bytes = Buffer.from(piece);
    const isAscii = bytes.length === piece.length;
    let from = 0;
    for (const word of piece.match(WORD) ?? []) {
      const to = from + (isAscii ? word.length : Buffer.byteLength(word));
      count += rankOf(bytes, from, to) < Infinity ? 1 : tokensIn(bytes.subarray(from, to));
      from = to;
    }
  }
  return count;
}

function* piecesOf(text: string): Generator<string> {
  let from = 0;
  for (const { index, 0: run } of text.matchAll(LONG_RUN)) {
    for (let to = index + PIECE; to <= index + run.length; to += PIECE) {
      yield text.slice(from, to);
      from = to;
    }
  }
  yield text.slice(from);
}

/** Merges the neighbours that make the token of lowest rank, until no two make one. */
function tokensIn(bytes: Uint8Array): number {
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
