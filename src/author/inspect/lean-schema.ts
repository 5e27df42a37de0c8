import { isRecord } from "../../base/input/conform.js";
import { wordsOf } from "../../base/words.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { pathOfReference } from "../../tools/schema-forms.js";

const DEFINITIONS = ["$defs", "definitions"];
const NAMED = ["properties", ...DEFINITIONS];
const UNNAMED = ["items", "prefixItems", "additionalProperties", "anyOf", "oneOf", "allOf"];

/** Every text that stands under this key, at any depth. */
export function textsUnder(key: string, node: unknown): string[] {
  if (typeof node !== "object" || node === null) return [];
  return Object.entries(node).flatMap(([name, value]) =>
    name === key && typeof value === "string" ? [value] : textsUnder(key, value),
  );
}

/** Without the definitions that no argument leads to. */
export function withoutUnusedDefinitions(schema: JsonObject): JsonObject {
  // Where these lead is settled only while a value is checked.
  if (["$dynamicRef", "$recursiveRef"].some((key) => textsUnder(key, schema).length > 0)) return schema;
  const lean = Object.fromEntries(Object.entries(schema).filter(([key]) => !DEFINITIONS.includes(key)));
  const references = new Set(textsUnder("$ref", lean));
  const used = new Set<unknown>();
  for (const reference of references) {
    const path = pathOfReference(reference);
    // An anchor or an address may lead to any of them.
    if (path === undefined) return schema;
    const [holder = "", name = ""] = path;
    const definitions = schema[holder];
    if (!DEFINITIONS.includes(holder) || !isRecord(definitions)) continue;
    used.add(`${holder}/${name}`);
    for (const inner of textsUnder("$ref", definitions[name])) references.add(inner);
  }
  const entries = Object.entries(schema).flatMap(([key, value]) => {
    if (!DEFINITIONS.includes(key) || !isRecord(value)) return [[key, value]];
    const kept = Object.entries(value).filter(([name]) => used.has(`${key}/${name}`));
    return kept.length > 0 ? [[key, Object.fromEntries(kept)]] : [];
  });
  return Object.fromEntries(entries);
}

/** Without what schema libraries add and no model needs. Each keyword that goes is put in `removed`. */
export function withoutGenerated(schema: JsonObject, removed = new Set<string>(), name?: string): JsonObject {
  const inner = (node: unknown, key = ""): unknown => (isRecord(node) ? withoutGenerated(node, removed, key) : node);
  const isGenerated = (key: string, value: unknown): boolean =>
    key === "$schema" ||
    (key === "default" && value === null) ||
    (/^m(in|ax)imum$/.test(key) && Math.abs(Number(value)) === Number.MAX_SAFE_INTEGER) ||
    (key === "title" &&
      typeof value === "string" &&
      (name === undefined ? !value.includes(" ") : wordsOf(value).join("") === wordsOf(name).join("")));
  const entries = Object.entries(schema).flatMap(([key, value]) => {
    if (isGenerated(key, value)) {
      removed.add(key === "default" ? "default: null" : typeof value === "number" ? "bounds of ±2^53" : key);
      return [];
    }
    if (NAMED.includes(key) && isRecord(value)) {
      return [[key, Object.fromEntries(Object.entries(value).map(([child, node]) => [child, inner(node, child)]))]];
    }
    if (!UNNAMED.includes(key)) return [[key, value]];
    return [[key, Array.isArray(value) ? value.map((node) => inner(node)) : inner(value)]];
  });
  return Object.fromEntries(entries);
}
