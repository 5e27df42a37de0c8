import { didYouMean } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import type { Document } from "../base/input/documents.js";
import { isJsonNumber } from "../base/long-integer.js";
import { MATCHER_KEYS, type Matcher } from "../scenario/task.js";
import { argumentProblem } from "../tools/mcp/schema.js";
import type { JsonObject, OfferedTool } from "../tools/mcp/types.js";
import { formsOf, propertiesOf } from "../tools/schema-forms.js";

type Path = PropertyKey[];
type Matchers = Record<string, Matcher>;

/** A value inside a call's arguments, where a matcher looks at it. */
interface Place {
  tool: OfferedTool;
  schema: unknown;
  /** In the task's file. */
  path: Path;
  /** For messages, such as `entities[].name`. Empty for the arguments as a whole. */
  label: string;
}

export interface Misfit {
  path: Path;
  message: string;
}

/** Makes `1.10` text, as it was written, wherever the tool wants text. */
export function bindArguments(matchers: Matchers, tool: OfferedTool, path: Path, document: Document): Matchers {
  const bindKeys = (keys: Matchers, place: Place): Matchers =>
    Object.fromEntries(Object.entries(keys).map(([key, matcher]) => [key, bind(matcher, memberOf(place, key))]));

  function bind(matcher: Matcher, place: Place): Matcher {
    const bound = { ...matcher };
    if (matcher.some) bound.some = bind(matcher.some, itemOf(place));
    if (matcher.has) bound.has = bindKeys(matcher.has, { ...place, path: [...place.path, "has"] });
    if (typesOf(place)?.join() !== "string") return bound;
    const asWritten = (value: unknown, ...steps: Path[]): unknown =>
      isJsonNumber(value) || typeof value === "boolean"
        ? (steps.map((step) => document.sourceOf?.([...place.path, ...step])).find(Boolean) ?? String(value))
        : value;
    if (matcher.equals !== undefined) bound.equals = asWritten(matcher.equals, [], ["equals"]);
    if (matcher.any_of) bound.any_of = matcher.any_of.map((value, at) => asWritten(value, ["any_of", at]));
    return bound;
  }
  return bindKeys(matchers, { tool, schema: tool.inputSchema, path, label: "" });
}

/** The matchers, at any depth, that no valid call to the tool could meet. */
export function argumentMisfits(matchers: Matchers, tool: OfferedTool, path: Path): Misfit[] {
  return keyMisfits(matchers, { tool, schema: tool.inputSchema, path, label: "" });
}

function keyMisfits(matchers: Matchers, place: Place): Misfit[] {
  const forms = formsAt(place).filter(({ type = "object" }) => type === "object");
  const isOpen = forms.some((form) => !form.properties || form.additionalProperties || form.patternProperties);
  const known = forms.flatMap((form) => [...propertiesOf(form).keys()]);
  return Object.entries(matchers).flatMap(([key, matcher]) => {
    const member = memberOf(place, key);
    if (known.includes(key)) return misfitsOf(matcher, member);
    const lacks = place.label === "" ? `${place.tool.ownName} has no argument` : `${nameOf(place)} has no key`;
    return isOpen ? [] : [{ path: member.path, message: `${lacks} "${key}".${didYouMean(key, known)}` }];
  });
}

function misfitsOf(matcher: Matcher, place: Place): Misfit[] {
  const message = wrongTest(matcher, place) ?? wrongLiteral(matcher, place);
  if (message !== undefined) return [{ path: place.path, message }];
  return [
    ...(matcher.some ? misfitsOf(matcher.some, itemOf(place)) : []),
    ...(matcher.has ? keyMisfits(matcher.has, { ...place, path: [...place.path, "has"] }) : []),
  ];
}

function wrongTest({ contains, matches, between, some, has }: Matcher, place: Place): string | undefined {
  const name = nameOf(place);
  if ((contains ?? matches) !== undefined && isNever(place, "string", "array", "object")) {
    return `${name} is never text, so contains and matches cannot hold. Use equals, any_of or between.`;
  }
  if (between && isNever(place, "number", "integer")) {
    return `${name} is never a number, so between cannot hold. Use equals, any_of, contains or matches.`;
  }
  if (some && isNever(place, "array")) {
    return `${name} is never a list, so some cannot hold. Use has for a mapping, or equals for a key named "some".`;
  }
  if (has && isNever(place, "object")) {
    return `${name} is never a mapping, so has cannot hold. For an item of a list, write some: { has: … }.`;
  }
  return undefined;
}

function wrongLiteral({ equals, any_of: anyOf = [] }: Matcher, place: Place): string | undefined {
  const { $schema, $defs, definitions, properties } = place.tool.inputSchema;
  // The other properties stay, since a reference may lead into one.
  const beside = { ...(isRecord(properties) ? properties : {}), [place.label]: place.schema };
  const alone = { $schema, $defs, definitions, type: "object", properties: beside };
  for (const literal of equals === undefined ? anyOf : [equals, ...anyOf]) {
    const problem = argumentProblem(alone, { [place.label]: literal });
    if (problem === undefined) continue;
    const [key] = isRecord(literal) ? Object.keys(literal) : [];
    const hint = isNever(place, "object") ? didYouMean(key ?? "", MATCHER_KEYS) : " To test only some keys, use has.";
    return `${JSON.stringify(literal)} does not fit the schema of ${place.tool.ownName}: ${problem}.${key ? hint : ""}`;
  }
  return undefined;
}

function nameOf({ label, tool }: Place): string {
  return `${label} of ${tool.ownName}`;
}

function formsAt({ schema, tool }: Place): JsonObject[] {
  return formsOf(schema, tool.inputSchema);
}

function either(schemas: unknown[]): unknown {
  return schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? {});
}

function memberOf(place: Place, key: string): Place {
  const schemas = formsAt(place).flatMap((form) => propertiesOf(form).get(key) ?? []);
  const label = place.label === "" ? key : `${place.label}.${key}`;
  return { ...place, schema: either(schemas), path: [...place.path, key], label };
}

function itemOf(place: Place): Place {
  const lists = formsAt(place).filter(({ type = "array" }) => type === "array");
  const schemas = lists.map(({ items, prefixItems }) => (isRecord(items) && !prefixItems ? items : {}));
  return { ...place, schema: either(schemas), path: [...place.path, "some"], label: `${place.label}[]` };
}

/** Without null; undefined where any type may do. */
function typesOf(place: Place): unknown[] | undefined {
  const types = [...new Set(formsAt(place).map(({ type }) => type))].filter((type) => type !== "null");
  return types.length === 0 || types.includes(undefined) ? undefined : types;
}

function isNever(place: Place, ...wanted: string[]): boolean {
  const types = typesOf(place);
  return types !== undefined && !wanted.some((type) => types.includes(type));
}
