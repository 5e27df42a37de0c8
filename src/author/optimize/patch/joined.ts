import { LITERAL, quoted, template, unquoted } from "./quoting.js";

/** A plus, or as in Python nothing at all. Either may break the line. */
const JOINT = /(?:\s|\\\r?\n)*(?:\+(?:\s|\\\r?\n)*)?/y;
/** New pieces are as long as the longest old one, and at least this. */
const LEAST_WIDTH = 40;

interface Piece {
  text: string;
  literal: string;
  /** What stands between it and the piece before. */
  joint: string;
}

/** The runs of two or more literals, side by side or joined by `+`, that hold exactly this text. */
export function joinedLiterals(
  text: string,
  source: string,
): { start: number; end: number; write(text: string): string }[] {
  return [...source.matchAll(/["'`]/g)].flatMap(({ index: start }) => {
    const pieces = [text[0], "\\"].includes(source[start + 1]) ? piecesFrom(start, text, source) : [];
    if (pieces.length < 2) return [];
    return { start, end: start + sourceOf(pieces).length, write: (other: string) => rewrite(pieces, other) };
  });
}

/** None unless they make up the whole text. */
function piecesFrom(start: number, text: string, source: string): Piece[] {
  const matchAt = (pattern: RegExp, at: number): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0];
  };
  const pieces: Piece[] = [];
  for (let [at, rest] = [start, text]; rest !== ""; ) {
    const joint = matchAt(JOINT, at) ?? "";
    const literal = matchAt(LITERAL, at + joint.length);
    if (literal === undefined) return [];
    const piece = { text: unquoted(literal), literal, joint };
    if (!rest.startsWith(piece.text)) return [];
    pieces.push(piece);
    [at, rest] = [at + joint.length + literal.length, rest.slice(piece.text.length)];
  }
  return pieces;
}

function sourceOf(pieces: Piece[]): string {
  return pieces.map(({ joint, literal }, index) => (index === 0 ? "" : joint) + literal).join("");
}

/** The pieces that the text still begins and ends with stay as they are, which keeps the diff small. */
function rewrite(pieces: Piece[], text: string): string {
  const joint = (pieces.find((each) => each.joint.includes("\n")) ?? pieces[1])?.joint ?? "";
  const quote = pieces.map(({ literal }) => literal.charAt(0)).find((each) => each !== "`");
  const write = quote ? quoted(quote) : template;
  const width = Math.max(LEAST_WIDTH, ...pieces.map((each) => each.text.length));

  const left = pieces.map((piece) => ({ ...piece, joint: piece.joint || joint }));
  const [head, tail]: [Piece[], Piece[]] = [[], []];
  let middle = text;
  for (let next = left[0]; next && middle.startsWith(next.text); next = left[0]) {
    head.push(...left.splice(0, 1));
    middle = middle.slice(next.text.length);
  }
  for (let next = left.at(-1); next && middle.endsWith(next.text); next = left.at(-1)) {
    tail.unshift(...left.splice(-1));
    middle = middle.slice(0, middle.length - next.text.length);
  }
  const lines = middle.match(new RegExp(`.{0,${width - 1}}(?:\\n+|$)|.{1,${width - 1}} |\\S+\\s?|\\s`, "gu")) ?? [];
  const fresh = lines.filter(Boolean).map((line) => ({ text: line, literal: write(line), joint }));
  return sourceOf([...head, ...fresh, ...tail]) || write("");
}
