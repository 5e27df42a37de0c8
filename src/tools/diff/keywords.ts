import { canonicalJson } from "../../base/hash.js";
import type { JsonObject } from "../mcp/types.js";
import { contrast, type Impact } from "./change.js";

/** One difference between two schemas. */
export interface Effect {
  impact: Impact;
  /** The properties that lead to it, with `[]` for a list's items. */
  path: string[];
  keyword?: string;
  text: string;
}

/** Compared by their own rules, or of no meaning to a caller. */
const SKIPPED =
  /^(type|properties|required|items|additionalProperties|description|title|definitions|\$(schema|id|comment|defs|anchor))$/;
const BOUND = /^(?:m|exclusiveM)(in|ax)(imum|Length|Items|Properties|Contains)$/;
const CONSTRAINT =
  /^(pattern|multipleOf|uniqueItems|not|if|then|else|contains|prefixItems|propertyNames|patternProperties|dependen\w+|\$ref)$/;
/** What schema libraries write out although it goes without saying. */
const IMPLIED = new Set([
  ...["minLength 0", "minItems 0", "minProperties 0", "uniqueItems false", "default null"],
  ...[`minimum ${Number.MIN_SAFE_INTEGER}`, `maximum ${Number.MAX_SAFE_INTEGER}`, 'propertyNames {"type":"string"}'],
]);
const MAX_LISTED = 8;

/** How the keywords that hold no schema of an argument differ between two forms. */
export function keywordEffects(before: JsonObject, after: JsonObject): Effect[] {
  const keywords = Object.keys({ ...before, ...after }).filter((keyword) => !SKIPPED.test(keyword));
  return keywords.flatMap((keyword): Effect[] => {
    const [old, now] = [before, after].map((form) => {
      const json = Object.hasOwn(form, keyword) ? canonicalJson(form[keyword]) : undefined;
      return IMPLIED.has(`${keyword} ${json}`) ? undefined : json;
    });
    if (old === now) return [];
    if (keyword === "enum") return choiceEffects(before.enum, after.enum);
    return [{ impact: impactOf(keyword, old, now), path: [], keyword, text: contrast(keyword, old, now) }];
  });
}

function impactOf(keyword: string, old: string | undefined, now: string | undefined): Impact {
  const [, side] = BOUND.exec(keyword) ?? [];
  if (side === undefined && !CONSTRAINT.test(keyword)) return "wording";
  if (now === undefined) return "other";
  if (old === undefined) return "breaking";
  if (keyword === "multipleOf") return Number(old) % Number(now) === 0 ? "other" : "breaking";
  const looser = side === "in" ? Number(now) < Number(old) : side === "ax" && Number(now) > Number(old);
  return looser ? "other" : "breaking";
}

function choiceEffects(before: unknown, after: unknown): Effect[] {
  const [old, now] = [before, after].map((list) =>
    Array.isArray(list) ? new Set(list.map(canonicalJson)) : undefined,
  );
  const effect = (impact: Impact, verb: string, values: string[]): Effect[] => {
    const more = values.length > MAX_LISTED ? ` and ${values.length - MAX_LISTED} more` : "";
    const text = `${verb} ${values.slice(0, MAX_LISTED).join(", ")}${more}`;
    return values.length === 0 ? [] : [{ impact, path: [], keyword: "enum", text }];
  };
  if (now === undefined) return effect("other", "is no longer limited to", [...(old ?? [])]);
  if (old === undefined) return effect("breaking", "now takes only", [...now]);
  const only = (these: Set<string>, others: Set<string>): string[] => [...these].filter((value) => !others.has(value));
  return [...effect("breaking", "no longer takes", only(old, now)), ...effect("other", "also takes", only(now, old))];
}
