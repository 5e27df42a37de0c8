import { numberFrom } from "../../base/long-integer.js";
import type { JsonObject } from "../../tools/mcp/types.js";

/** Deeper arguments are malformed, so that nothing which later walks them can overflow the stack. */
export const MAX_NESTING = 64;

/** Readers only move forward, and leave `at` where they stopped. That is what keeps parsing linear. */
export interface Cursor {
  readonly text: string;
  at: number;
}

/** `python` also takes JSON's words. `gemma` has bare keys, and strings between special tokens or bare. */
type Dialect = "json" | "python" | "gemma";

const SPACE = /\s*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const PYTHON_NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const JSON_WORD = /true|false|null/y;
const PYTHON_WORD = /true|false|null|True|False|None/y;
const GEMMA_QUOTE = /<escape>|<\|"\|>|<ctrl46>/y;
const BARE_KEY = /[\w$.-]+/y;
const BARE_VALUE = /[^,{}[\]<]+/y;
const PYTHON_QUOTE = /[rR]?(?:"""|'''|"|')/y;
const PYTHON_ESCAPE = /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|U000[\da-fA-F]{5}|[\s\S])/g;
const ESCAPED: Record<string, string> = { n: "\n", t: "\t", r: "\r", b: "\b", f: "\f", "\n": "" };

/** Consumes a sticky pattern, or all up to the end of a global one. */
export function take(cursor: Cursor, pattern: RegExp): RegExpExecArray | undefined {
  pattern.lastIndex = cursor.at;
  const match = pattern.exec(cursor.text);
  if (match === null) return undefined;
  cursor.at = pattern.lastIndex;
  return match;
}

/** Consumes white space, and then `token` if it is next. */
export function eat(cursor: Cursor, token: string): boolean {
  take(cursor, SPACE);
  if (!cursor.text.startsWith(token, cursor.at)) return false;
  cursor.at += token.length;
  return true;
}

/** Reads one value, and evaluates nothing. Undefined means that it is broken. */
export function readValue(cursor: Cursor, dialect: Dialect, depth = 0): unknown {
  if (depth > MAX_NESTING) return undefined;
  const inner = (): unknown => readValue(cursor, dialect, depth + 1);
  if (eat(cursor, "{")) return readPairs(cursor, dialect, "}", () => readKey(cursor, dialect), inner);
  if (eat(cursor, "[")) return readItems(cursor, dialect, "]", inner);
  if (dialect === "python" && eat(cursor, "(")) return readItems(cursor, dialect, ")", inner);
  if (dialect === "gemma" && !/["<]/.test(cursor.text.charAt(cursor.at))) return readBare(cursor);
  return readString(cursor, dialect) ?? readScalar(cursor, dialect);
}

/** Reads up to and including `close`. `key` also consumes whatever separates a key from its value. */
export function readPairs(
  cursor: Cursor,
  dialect: Dialect,
  close: string,
  key: () => string | undefined,
  value: () => unknown,
): JsonObject | undefined {
  const pairs = readItems(cursor, dialect, close, (): [string, unknown] | undefined => {
    const name = key();
    const found = name === undefined ? undefined : value();
    return name === undefined || found === undefined ? undefined : [name, found];
  });
  return pairs && Object.fromEntries(pairs);
}

function readItems<T>(cursor: Cursor, dialect: Dialect, close: string, read: () => T | undefined): T[] | undefined {
  const items: T[] = [];
  if (eat(cursor, close)) return items;
  for (;;) {
    take(cursor, SPACE);
    const item = read();
    if (item === undefined) return undefined;
    items.push(item);
    if (eat(cursor, close)) return items;
    if (!eat(cursor, ",")) return undefined;
    if (dialect === "python" && eat(cursor, close)) return items;
  }
}

export function readKey(cursor: Cursor, dialect: Dialect): string | undefined {
  const key = (dialect === "gemma" ? take(cursor, BARE_KEY)?.[0] : undefined) ?? readString(cursor, dialect);
  return key !== undefined && eat(cursor, ":") ? key : undefined;
}

function readScalar(cursor: Cursor, dialect: Dialect): unknown {
  const word = take(cursor, dialect === "json" ? JSON_WORD : PYTHON_WORD)?.[0].toLowerCase();
  if (word !== undefined) return word === "true" || word === "false" ? word === "true" : null;
  const digits = take(cursor, dialect === "python" ? PYTHON_NUMBER : NUMBER)?.[0];
  const number = digits === undefined ? undefined : numberFrom(digits);
  return typeof number === "number" && !Number.isFinite(number) ? undefined : number;
}

/** Servers strip Gemma's string tokens, which leaves `{title:Emma,limit:2}`. */
function readBare(cursor: Cursor): unknown {
  const text = take(cursor, BARE_VALUE)?.[0].trim();
  if (text === undefined) return undefined;
  const inner = { text, at: 0 };
  const scalar = readScalar(inner, "gemma");
  return scalar !== undefined && inner.at === text.length ? scalar : text;
}

function readString(cursor: Cursor, dialect: Dialect): string | undefined {
  if (dialect === "python") return readPythonString(cursor);
  const token = dialect === "gemma" ? take(cursor, GEMMA_QUOTE)?.[0] : undefined;
  if (token !== undefined) {
    const start = cursor.at;
    const end = cursor.text.indexOf(token, start);
    cursor.at = end < 0 ? cursor.text.length : end + token.length;
    return end < 0 ? undefined : cursor.text.slice(start, end);
  }
  const body = eat(cursor, '"') ? readQuoted(cursor, '"') : undefined;
  if (body === undefined) return undefined;
  try {
    return JSON.parse(`"${body}"`) as string;
  } catch {
    // No reader may take what follows for the value that this string failed to be.
    cursor.at -= 1;
    return undefined;
  }
}

function readPythonString(cursor: Cursor): string | undefined {
  const opening = take(cursor, PYTHON_QUOTE)?.[0];
  if (opening === undefined) return undefined;
  const raw = /^r/i.test(opening);
  const body = readQuoted(cursor, raw ? opening.slice(1) : opening);
  if (raw) return body;
  return body?.replace(PYTHON_ESCAPE, (sequence) => {
    if (sequence.length > 2) return String.fromCodePoint(Number.parseInt(sequence.slice(2), 16));
    const letter = sequence.charAt(1);
    return ESCAPED[letter] ?? (`\\'"`.includes(letter) ? letter : sequence);
  });
}

/** From after an opening quote to after its match. Only a triple quote spans lines. */
function readQuoted(cursor: Cursor, quote: string): string | undefined {
  const { text, at: start } = cursor;
  for (; cursor.at < text.length; cursor.at++) {
    const char = text[cursor.at];
    if (char === "\\") cursor.at++;
    else if (char === "\n" && quote.length === 1) return undefined;
    else if (char === quote[0] && text.startsWith(quote, cursor.at)) {
      cursor.at += quote.length;
      return text.slice(start, cursor.at - quote.length);
    }
  }
  cursor.at = text.length;
  return undefined;
}

/** The value that is the whole of `text`, within the nesting limit. */
export function readWhole(text: string, dialect: Dialect = "json"): unknown {
  const cursor = { text, at: 0 };
  const value = readValue(cursor, dialect);
  take(cursor, SPACE);
  return cursor.at === text.length ? value : undefined;
}
