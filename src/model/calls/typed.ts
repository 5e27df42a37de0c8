import { isRecord } from "../../base/input/conform.js";
import { isJsonNumber } from "../../base/long-integer.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import { referredTo } from "../../tools/mcp/schema-cleanup.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { readWhole } from "./literal.js";

/** An argument of a form that has no types, with each value that it could mean. The likeliest is first. */
export interface Untyped {
  key: string;
  readings: unknown[];
}

const MAX_COMBINATIONS = 64;
const COMBINATORS = ["allOf", "anyOf", "oneOf", "then", "else"];
const IMPLIED_TYPES = {
  properties: "object",
  items: "array",
  prefixItems: "array",
  minimum: "number",
  maximum: "number",
};

/** Text may be itself, or a value as JSON or Python writes it. */
export function readingsOf(text: string): unknown[] {
  const word = text.trim();
  if (word === "null") return [null, text];
  if (/^(?:null|none)$/i.test(word)) return [text, null];
  if (/^(?:true|false)$/i.test(word)) return [text, word.toLowerCase() === "true"];
  const value = readWhole(word) ?? (/^[[{]/.test(word) ? readWhole(word, "python") : undefined);
  return value === undefined ? [text] : [text, value];
}

/** The type is the reader's choice and not the model's, so a reading that fits the schema always wins. */
export function typedArguments(given: Untyped[], schema: JsonObject = {}): JsonObject {
  const ranked = given.map(({ key, readings }) => ({
    key,
    readings: byStatedType(readings, typesOf(schemasAt(key, [schema], schema), schema)),
  }));
  const choose = (others: number[]): JsonObject =>
    Object.fromEntries(ranked.map(({ key, readings }, index) => [key, readings[others.includes(index) ? 1 : 0]]));

  // A type alone does not settle `"auto" | integer`, or a union that another argument decides. Fewest changes first.
  const open = ranked.flatMap(({ readings }, index) => (readings.length > 1 ? [index] : []));
  const combinations: number[][] = open.length > 0 ? [[]] : [];
  for (const others of combinations) {
    const args = choose(others);
    if (argumentProblem(schema, args) === undefined) return args;
    const later = open.filter((index) => index > (others.at(-1) ?? -1));
    for (const index of later.slice(0, MAX_COMBINATIONS - combinations.length)) combinations.push([...others, index]);
  }
  return choose([]);
}

export function byStatedType(readings: unknown[], types: Set<unknown>): unknown[] {
  if (types.size === 0) return readings;
  // Where neither fits, `2.5` for an integer is still a number, and an error should say so.
  const rank = (value: unknown): number =>
    types.has(typeOf(value)) ? 0 : typeof value !== "string" && value !== null ? 1 : 2;
  return readings.toSorted((a, b) => rank(a) - rank(b));
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : isJsonNumber(value) ? "number" : typeof value;
}

/** The schemas for one key of an object, or one place in a list. */
export function schemasAt(key: string | number, schemas: unknown[], root: JsonObject): unknown[] {
  const parts = partsOf(schemas, root);
  const named = parts.flatMap((part) => {
    const members = typeof key === "number" ? part.prefixItems : part.properties;
    return members instanceof Object && Object.hasOwn(members, key) ? [(members as JsonObject)[key]] : [];
  });
  return named.length > 0
    ? named
    : parts.map((part) => (typeof key === "number" ? part.items : part.additionalProperties));
}

/** Every type that any part of the schemas states. */
export function typesOf(schemas: unknown[], root: JsonObject): Set<unknown> {
  const types = partsOf(schemas, root).flatMap((part): unknown[] => {
    if ("const" in part) return [typeOf(part.const)];
    if (part.type !== undefined) return [part.type, part.nullable === true ? "null" : []].flat();
    if (Array.isArray(part.enum)) return part.enum.map(typeOf);
    return Object.entries(IMPLIED_TYPES).flatMap(([keyword, type]) => (keyword in part ? [type] : []));
  });
  return new Set(types.map((type) => (type === "integer" ? "number" : type)));
}

/** The schemas, with all that they refer to or combine. Each comes once, so a circle of references ends. */
function partsOf(schemas: unknown[], root: JsonObject): JsonObject[] {
  const parts = new Set(schemas.filter(isRecord));
  for (const part of parts) {
    const inner = [referredTo(root, part.$ref), ...COMBINATORS.flatMap((keyword) => part[keyword])];
    for (const schema of inner.filter(isRecord)) parts.add(schema);
  }
  return [...parts];
}
