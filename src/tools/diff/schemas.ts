import { canonicalJson } from "../../base/hash.js";
import { isRecord } from "../../base/input/conform.js";
import { groupBy } from "../../base/lists.js";
import { overlap, wordsOf } from "../../base/words.js";
import type { JsonObject } from "../mcp/types.js";
import { formsOf, propertiesOf, requiredOf } from "../schema-forms.js";
import { byImpact, contrast, type Impact, impactOfRewording } from "./change.js";
import { type Effect, keywordEffects } from "./keywords.js";

interface Walk {
  roots: [before: JsonObject, after: JsonObject];
  /** Each pair of nodes is compared once, which also ends the walk of a recursive schema. */
  known: Map<unknown, Map<unknown, Effect[]>>;
}

/** Of one node, the most serious first. A shared definition would otherwise be reported once for every path to it. */
const MAX_EFFECTS = 100;
const RENAMED_OVERLAP = 0.5;

/** What a caller would notice between two schemas. None, where they say the same in different ways. */
export function schemaEffects(before: JsonObject, after: JsonObject): Effect[] {
  return compare(before, after, { roots: [before, after], known: new Map() });
}

function effect(impact: Impact, text: string, path: string[] = [], keyword?: string): Effect {
  return { impact, path, keyword, text };
}

function compare(before: unknown, after: unknown, walk: Walk): Effect[] {
  const known = walk.known.get(before) ?? new Map<unknown, Effect[]>();
  walk.known.set(before, known);
  const found = known.get(after);
  if (found) return found;
  known.set(after, []);
  const [old, now] = [alternatives(before, walk.roots[0]), alternatives(after, walk.roots[1])];
  const [said, says] = [wordingOf(old), wordingOf(now)];
  const reworded = impactOfRewording(said, says) === "wording";
  const all = [
    ...(reworded ? [effect("wording", contrast("description", said, says, '"'), [], "description")] : []),
    ...unionEffects(old, now, walk),
  ];
  const distinct = [...groupBy(all, ({ path, text }) => JSON.stringify([path, text])).values()].map(([first]) => first);
  const effects = distinct.sort(byImpact).slice(0, MAX_EFFECTS);
  known.set(after, effects);
  return effects;
}

/** A union of constants becomes one list of choices. */
function alternatives(schema: unknown, root: JsonObject): JsonObject[] {
  const forms = formsOf(schema, root).map((form) => {
    const ofText = Array.isArray(form.enum) && form.enum.every((value) => typeof value === "string");
    const implied = ofText ? "string" : form.properties ? "object" : undefined;
    return { ...form, type: form.type ?? implied } as JsonObject;
  });
  const choices = groupBy(
    forms.filter((form) => Array.isArray(form.enum)),
    ({ enum: _values, description: _description, title: _title, ...rest }) => canonicalJson(rest),
  );
  return [
    ...[...choices.values()].map((same) => ({
      ...same[0],
      enum: same.flatMap((form) => form.enum),
      description: wordingOf(same),
    })),
    ...forms.filter((form) => !Array.isArray(form.enum)),
  ];
}

function typeOf({ type }: JsonObject): string {
  return typeof type === "string" ? type : "any value";
}

/** A title of a word or three is the name again, which generators add. */
function wordingOf(forms: JsonObject[]): string {
  const texts = forms.flatMap(({ description, title }) => [
    typeof title === "string" && title.split(" ").length > 3 ? title : "",
    typeof description === "string" ? description : "",
  ]);
  return [...new Set(texts)].filter(Boolean).sort().join(" ");
}

function unionEffects(old: JsonObject[], now: JsonObject[], walk: Walk): Effect[] {
  const takes = (wide: JsonObject, narrow: JsonObject): boolean =>
    [typeOf(narrow), "any value", narrow.type === "integer" && "number"].includes(typeOf(wide));
  const breaks = (effects: Effect[]): number => effects.filter(({ impact }) => impact === "breaking").length;
  const matches = old.map(
    (form) =>
      now
        .filter((candidate) => takes(candidate, form))
        .map((heir) => ({ heir, effects: formEffects(form, heir, walk) }))
        .sort((a, b) => breaks(a.effects) - breaks(b.effects) || a.effects.length - b.effects.length)[0],
  );
  const types = (forms: JsonObject[]): string => [...new Set(forms.map(typeOf))].sort().join(" or ") || "nothing";
  const retyped = `type ${types(old)} → ${types(now)}`;
  const effects = matches.flatMap((match) => match?.effects ?? [effect("breaking", retyped, [], "type")]);
  if (matches.includes(undefined)) return effects;
  if (types(old) !== types(now)) return [...effects, effect("other", retyped, [], "type")];
  const widened = now.length > old.length && now.some((form) => !matches.some((match) => match?.heir === form));
  return widened ? [...effects, effect("other", "also takes another form", [], "anyOf")] : effects;
}

function formEffects(before: JsonObject, after: JsonObject, walk: Walk): Effect[] {
  const inside = (step: string, old: unknown, now: unknown): Effect[] =>
    compare(old, now, walk).map((each) => ({ ...each, path: [step, ...each.path] }));
  const [old, now] = [propertiesOf(before), propertiesOf(after)];
  const [rest, restNow] = [before.additionalProperties ?? true, after.additionalProperties ?? true];
  // Beside listed properties, libraries differ on whether to forbid others, and callers send none.
  const isMap = before.type === "object" && !before.properties && !after.properties;
  const tuple = (form: JsonObject): JsonObject =>
    Array.isArray(form.items) ? { ...form, items: undefined, prefixItems: form.items } : form;
  return [
    ...keywordEffects(tuple(before), tuple(after)),
    ...membershipEffects(before, after, walk),
    ...[...old].flatMap(([name, schema]) => (now.has(name) ? inside(name, schema, now.get(name)) : [])),
    ...(before.items || after.items ? inside("[]", tuple(before).items, tuple(after).items) : []),
    ...(isMap || (isRecord(rest) && isRecord(restNow)) ? inside("*", rest, restNow) : []),
  ];
}

/** Properties that came, went, were renamed, or became required or optional. */
function membershipEffects(before: JsonObject, after: JsonObject, walk: Walk): Effect[] {
  const [old, now] = [propertiesOf(before), propertiesOf(after)];
  const [needed, needs] = [new Set(requiredOf(before)), new Set(requiredOf(after))];
  const gone = [...old.keys()].filter((name) => !now.has(name));
  const come = new Set([...now.keys()].filter((name) => !old.has(name)));
  const profile = (name: string, schema: unknown, root: JsonObject): { type: string; words: Set<string> } => {
    const forms = alternatives(schema, root);
    return { type: forms.map(typeOf).join(), words: new Set(wordsOf(`${name} ${wordingOf(forms)}`)) };
  };
  const fresh = new Set(come);
  const removals = gone.map((name) => {
    const was = profile(name, old.get(name), walk.roots[0]);
    const [best] = [...fresh]
      .map((heir) => ({ heir, ...profile(heir, now.get(heir), walk.roots[1]) }))
      .filter(({ type, heir }) => type === was.type && needs.has(heir) === needed.has(name))
      .map(({ heir, words }) => ({ heir, shared: overlap(words, was.words) }))
      .sort((a, b) => b.shared - a.shared);
    const swapped = gone.length === 1 && needed.has(name);
    if (best === undefined || (best.shared < RENAMED_OVERLAP && !swapped)) return effect("breaking", "removed", [name]);
    fresh.delete(best.heir);
    return effect("breaking", `removed, or renamed to ${best.heir}`, [name]);
  });
  const stayed = (name: string): boolean => !come.has(name) && !gone.includes(name);
  return [
    ...removals,
    ...[...fresh].map((name) =>
      needs.has(name) ? effect("breaking", "added, and required", [name]) : effect("other", "added", [name]),
    ),
    ...[...needs]
      .filter((name) => stayed(name) && !needed.has(name))
      .map((name) => effect("breaking", "is now required", [name], "required")),
    ...[...needed]
      .filter((name) => stayed(name) && !needs.has(name))
      .map((name) => effect("other", "is now optional", [name], "required")),
  ];
}
