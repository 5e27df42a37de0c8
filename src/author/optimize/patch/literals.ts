import { joinedLiterals } from "./joined.js";
import { inAscii, quoted, template } from "./quoting.js";

export interface Replacement {
  start: number;
  end: number;
  text: string;
}

/** A string literal in a source file, or several that are joined. */
export interface Literal {
  start: number;
  end: number;
  /** The same kind of literal, for another text. */
  write(text: string): string;
}

const TRIPLE_QUOTES = ['"""', "'''"];
const JOINED_BEFORE = /[+"'`][\s\\]*$/;
const JOINED_AFTER = /^[\s\\]*(?:[+%]|[rf]?["'`]|\.(?:format|concat|replace)\b)/;

/** The literals that hold exactly this text, as JavaScript, Python, Go and JSON write them. */
export function literalsOf(text: string, source: string): Literal[] {
  const found: Literal[] = [];
  const add = (start: number, end: number, write: Literal["write"]): void => {
    const isPart =
      JOINED_BEFORE.test(source.slice(Math.max(0, start - 80), start)) ||
      JOINED_AFTER.test(source.slice(end, end + 80));
    if (!isPart && !found.some((other) => other.start < end && start < other.end)) found.push({ start, end, write });
  };
  for (const quote of TRIPLE_QUOTES.filter((each) => source.includes(each))) {
    for (const { 0: whole, 1: body = "", index } of source.matchAll(new RegExp(`${quote}([^]*?)${quote}`, "g"))) {
      const write = docstringWriter(text, body, quote);
      if (write) add(index, index + whole.length, write);
    }
  }
  const writers = [quoted('"'), quoted("'"), (each: string) => inAscii(quoted('"')(each)), template];
  for (const write of writers) {
    const literal = write(text);
    for (let start = source.indexOf(literal); start >= 0; start = source.indexOf(literal, start + 1))
      add(start, start + literal.length, write);
  }
  for (const { start, end, write } of joinedLiterals(text, source)) add(start, end, write);
  return found;
}

/** A server may list a docstring as it stands, or without its indentation. */
function docstringWriter(text: string, body: string, quote: string): Literal["write"] | undefined {
  const escaped = (each: string): string =>
    each.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`).replace(/["']$/, "\\$&");
  if (body === text) return (each) => quote + escaped(each) + quote;
  const lines = (each: string): string => each.trim().replace(/[ \t\r]*\n[ \t]*/g, "\n");
  if (lines(body) !== lines(text)) return undefined;
  const indents = [...body.matchAll(/\n([ \t]*)(?=\S)/g)].map(([, indent = ""]) => indent);
  const [indent = ""] = indents.sort((a, b) => a.length - b.length);
  const [lead, tail] = [body.slice(0, body.length - body.trimStart().length), body.slice(body.trimEnd().length)];
  const newline = body.includes("\r\n") ? "\r\n" : "\n";
  return (each) =>
    quote + lead + escaped(each).replace(/\n(?=(.?))/g, (_, next) => newline + (next ? indent : "")) + tail + quote;
}

/** Takes away what gives this literal to an argument, since an empty description is not the same as none. */
export function removalOf({ start, end }: Literal, source: string): Replacement | undefined {
  const [before, after] = [source.slice(Math.max(0, start - 200), start), source.slice(end, end + 200)];
  const key = `["']?description["']?\\s*[:=]\\s*`;
  const keyed = (opening: string, closing: string): [RegExp, RegExp][] => [
    [new RegExp(`,\\s*${opening}`, "i"), new RegExp(`${closing}(?=\\s*[,)}])`)],
    [new RegExp(`(?<=[({]\\s*)${opening}`, "i"), new RegExp(`${closing}\\s*(?:,\\s*|(?=[)}]))`)],
  ];
  const forms: [RegExp, RegExp][] = [
    [/\s*\.describe\(\s*$/, /^\s*,?\s*\)/],
    [/,\s*(?:\w+\.)?Description\(\s*$/, /^\s*\)/],
    ...keyed(`${key}$`, "^"),
    ...keyed(`${key}\\(\\s*$`, "^\\s*\\)"),
  ];
  for (const [opening, closing] of forms) {
    const [lead, tail] = [opening.exec(before), closing.exec(after)];
    if (lead && tail) return { start: start - lead[0].length, end: end + tail[0].length, text: "" };
  }
  return undefined;
}
