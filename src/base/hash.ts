import { hash } from "node:crypto";
import { isRecord } from "./input/conform.js";
import { LongInteger } from "./long-integer.js";

/** JSON with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  function sorted(this: Record<string, unknown>, key: string, item: unknown): unknown {
    // `item` is what `toJSON` made of the value, which for a long integer only looks like an object.
    if (!isRecord(item) || this[key] instanceof LongInteger) return item;
    return Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  }
  return JSON.stringify(value, sorted) ?? "null";
}

/** Ignores the order of keys. Where a model would see that order, hash `JSON.stringify(value)`. */
export function hashOf(value: unknown): string {
  return sha256(canonicalJson(value));
}

export function sha256(text: string): string {
  return hash("sha256", text);
}
