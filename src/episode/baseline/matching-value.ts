import { isRecord } from "../../base/input/conform.js";
import type { Matcher } from "../../scenario/task.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { formsOf, propertiesOf, requiredOf } from "../../tools/schema-forms.js";
import { argumentMatches } from "../score/match.js";

const MAX_DEPTH = 8;

/** Arguments that meet the matchers, with whatever else the schema requires. Undefined where it finds none. */
export function matchingArguments(matchers: Record<string, Matcher>, root: JsonObject): JsonObject | undefined {
  const formsAt = (schema: unknown): JsonObject[] => formsOf(schema ?? {}, root).filter(({ type }) => type !== "null");

  function matching(matcher: Matcher, schema: unknown, depth: number): unknown {
    const forms = depth < MAX_DEPTH ? formsAt(schema) : [];
    const values = [...forms.flatMap((form) => built(matcher, form, depth + 1)), ...plainCandidates(matcher)];
    return values.find((value) => argumentMatches(matcher, value));
  }

  function built(matcher: Matcher, form: JsonObject, depth: number): unknown[] {
    const { some, has, contains, matches } = matcher;
    // `contains` and `matches` find their text at any depth, so it goes wherever the schema has room for text.
    const text = (contains ?? matches) === undefined ? undefined : { contains, matches };
    const { type = some ? "array" : has ? "object" : undefined } = form;
    const inner = some ?? text;
    if (type === "array" && inner) {
      const item = matching(inner, form.items, depth);
      return item === undefined ? [] : [[item]];
    }
    if (type !== "object")
      return Array.isArray(form.enum) ? form.enum : type === "string" ? plainCandidates(matcher) : [];
    const takesText = (key: string): boolean =>
      formsAt(propertiesOf(form).get(key)).some((each) => each.type === "string" && !each.enum);
    const room = [...requiredOf(form), ...propertiesOf(form).keys()].find(takesText);
    const keys = has ?? (text && room !== undefined ? { [room]: text } : undefined);
    const mapping = keys && withKeys(keys, form, depth);
    return mapping ? [mapping] : [];
  }

  function withKeys(keys: Record<string, Matcher>, form: JsonObject, depth: number): JsonObject | undefined {
    const properties = propertiesOf(form);
    const required = depth < MAX_DEPTH ? requiredOf(form) : [];
    const values = new Map(required.map((key) => [key, example(properties.get(key), depth + 1)]));
    for (const [key, matcher] of Object.entries(keys)) {
      const value = matching(matcher, properties.get(key), depth);
      if (value !== undefined) values.set(key, value);
      else if (!matcher.optional) return undefined;
    }
    return Object.fromEntries(values);
  }

  function example(schema: unknown, depth: number): unknown {
    const [form = {}] = formsAt(schema);
    const given = form.default ?? (Array.isArray(form.enum) ? form.enum[0] : undefined);
    if (given !== undefined) return given;
    if (form.type === "object") return withKeys({}, form, depth);
    if (form.type === "array")
      return form.minItems && isRecord(form.items) && depth < MAX_DEPTH ? [example(form.items, depth + 1)] : [];
    if (form.type === "integer" || form.type === "number") return form.minimum ?? 1;
    return form.type === "boolean" ? false : "example";
  }

  return withKeys(matchers, formsAt(root)[0] ?? {}, 0);
}

/** The values that a matcher itself names. A pattern gives one only where it is plain text. */
export function plainCandidates({ equals, any_of: anyOf = [], contains, matches, between }: Matcher): unknown[] {
  const plain = matches?.replace(/^\^|\$$|\\(?=\W)/g, "");
  const [low] = between ?? [];
  return [equals, ...anyOf, contains, typeof low === "number" ? Math.ceil(low) : low, low, plain].filter(
    (value) => value !== undefined,
  );
}
