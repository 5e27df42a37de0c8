import { isRecord } from "../../base/input/conform.js";
import type { Document } from "../../base/input/documents.js";

/** The parent has loaded by itself, so any fault of the whole is the child's, and is reported at the child's lines. */
export function inherit(parent: Document, child: Document): Document {
  const { name: _name, description: _description, ...inherited } = parent.value as Record<string, unknown>;
  return {
    ...child,
    value: merge(inherited, child.value),
    sourceOf: (path) => child.sourceOf?.(path) ?? parent.sourceOf?.(path),
  };
}

/** JSON Merge Patch: mappings merge key by key, null removes a key, and anything else replaces. */
function merge(base: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const merged = new Map(isRecord(base) ? Object.entries(base) : []);
  for (const [key, value] of Object.entries(patch)) {
    // A null that removes nothing is kept for the schema to refuse: its key is probably mistyped.
    if (value === null && merged.has(key)) merged.delete(key);
    else merged.set(key, merge(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}
