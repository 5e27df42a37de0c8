import { isRecord } from "../../base/input/conform.js";
import { pointerTo } from "../../tools/live/schema-edits.js";

/** The `schema` of an override that turns one schema into the other. */
export function schemaDifference(before: unknown, after: unknown, path: string[] = []): Record<string, unknown> {
  if (JSON.stringify(before) === JSON.stringify(after)) return {};
  const sameLength = Array.isArray(before) && Array.isArray(after) && before.length === after.length;
  if (!sameLength && !(isRecord(before) && isRecord(after))) return { [pointerTo(path)]: after ?? null };
  const [old, now] = [new Map(Object.entries(before as object)), new Map(Object.entries(after as object))];
  const keys = [...new Set([...old.keys(), ...now.keys()])];
  return Object.assign({}, ...keys.map((key) => schemaDifference(old.get(key), now.get(key), [...path, key])));
}
