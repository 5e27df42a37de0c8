import { randomUUID } from "node:crypto";
import { orUndefined } from "./errors.js";
import { isRecord } from "./input/conform.js";
import { LongInteger, numberFrom } from "./long-integer.js";

/** `JSON.parse`, but an integer beyond 2^53 is a `LongInteger`. Use it wherever a call, result or schema is read. */
export function parseExactJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  const quoted = quoteLongIntegers(text);
  return quoted === text ? value : unquoteLongIntegers(JSON.parse(quoted));
}

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  return orUndefined(() => parseExactJson(text));
}

/** Opens the string that stands in for a long integer. It never leaves the process, so no input can hold it. */
let mark: string | undefined;

/** Turns each long integer in JSON text into a marked string, which any parser leaves whole. */
export function quoteLongIntegers(text: string): string {
  if (!/\d{16}/.test(text)) return text;
  mark ??= randomUUID();
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    const isLong = !inString && token.length >= 16 && typeof numberFrom(token) !== "number";
    return isLong ? `"${mark}${token}"` : token;
  });
}

/** Undoes `quoteLongIntegers` in the value that was parsed from its text. */
export function unquoteLongIntegers(value: unknown): unknown {
  const opening = mark;
  if (opening === undefined) return value;
  return mapLeaves(value, (leaf) =>
    typeof leaf === "string" && leaf.startsWith(opening) ? numberFrom(leaf.slice(opening.length)) : leaf,
  );
}

/** A YAML writer knows a bigint, and would take a long integer for something else. */
export function withBigInts(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (leaf instanceof LongInteger ? BigInt(leaf.digits) : leaf));
}

/** A copy of a JSON value, with everything that is neither a list nor an object replaced. */
export function mapLeaves(value: unknown, replace: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, replace));
  if (!isRecord(value)) return replace(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, replace)]));
}

export function leavesOf(value: unknown): unknown[] {
  return Array.isArray(value) || isRecord(value) ? Object.values(value).flatMap(leavesOf) : [value];
}
