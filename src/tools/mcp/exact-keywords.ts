import type { Ajv, AnySchemaObject, ErrorObject, SchemaValidateFunction } from "ajv";
import { canonicalJson } from "../../base/hash.js";
import { mapLeaves } from "../../base/json.js";
import { isJsonNumber, type JsonNumber, LongInteger, magnitude } from "../../base/long-integer.js";
import type { JsonObject } from "./types.js";

/** The errors of a value, or none. */
export type Validate = (value: unknown) => ErrorObject[] | undefined;

type Failure = Partial<Pick<ErrorObject, "message" | "params">>;
type Keyword = (wanted: unknown, value: unknown) => Failure | false;

const same = (a: unknown, b: unknown): boolean => canonicalJson(a) === canonicalJson(b);

function numeric(phrase: string, holds: (value: number | bigint, limit: number | bigint) => boolean): Keyword {
  return (limit, value) =>
    isJsonNumber(value) &&
    !holds(magnitude(value), magnitude(limit as JsonNumber)) && { message: `must be ${phrase} ${limit}` };
}

function isMultiple(value: number | bigint, step: number | bigint): boolean {
  const isWhole = (number: number | bigint): boolean => typeof number === "bigint" || Number.isInteger(number);
  if (isWhole(value) && isWhole(step)) return step > 0 && BigInt(value) % BigInt(step) === 0n;
  const times = Number(value) / Number(step);
  return !(Math.abs(Math.round(times) - times) > 1e-9);
}

/** Every keyword whose verdict could turn on a number's last digits. */
const KEYWORDS: Record<string, Keyword> = {
  const: (wanted, value) => !same(wanted, value) && { params: { allowedValue: wanted } },
  enum: (wanted, value) =>
    !(wanted as unknown[]).some((one) => same(one, value)) && { params: { allowedValues: wanted } },
  uniqueItems: (wanted, value) =>
    wanted === true &&
    Array.isArray(value) &&
    new Set(value.map(canonicalJson)).size < value.length && { message: "must NOT have duplicate items" },
  minimum: numeric(">=", (value, limit) => value >= limit),
  maximum: numeric("<=", (value, limit) => value <= limit),
  exclusiveMinimum: numeric(">", (value, limit) => value > limit),
  exclusiveMaximum: numeric("<", (value, limit) => value < limit),
  multipleOf: numeric("multiple of", isMultiple),
};

/** ajv knows only `number`, so it walks a rounded copy, and the keywords above look at the value itself. */
export function compileExactly(ajv: Ajv, schema: JsonObject): Validate {
  let whole: unknown;
  for (const [keyword, check] of Object.entries(KEYWORDS)) {
    const validate: SchemaValidateFunction = (wanted: unknown, copy: unknown, _?: AnySchemaObject, place?) => {
      // A key under `propertyNames` has no path of its own.
      const failure = check(wanted, typeof copy === "string" ? copy : valueAt(whole, place?.instancePath ?? ""));
      validate.errors = failure ? [{ keyword, params: {}, ...failure }] : [];
      return !failure;
    };
    // In the places that ajv gives its own, so that the first fault found is the same.
    const type = keyword === "uniqueItems" ? "array" : ["const", "enum"].includes(keyword) ? undefined : "number";
    ajv.removeKeyword(keyword).addKeyword({ keyword, validate, type, ...(type === undefined && { before: "not" }) });
  }
  const validate = ajv.compile(schema);
  return (value) => {
    whole = value;
    return validate(mapLeaves(value, rounded)) ? undefined : (validate.errors ?? []);
  };
}

function rounded(leaf: unknown): unknown {
  return leaf instanceof LongInteger ? Math.max(-Number.MAX_VALUE, Math.min(Number(leaf), Number.MAX_VALUE)) : leaf;
}

function valueAt(root: unknown, pointer: string): unknown {
  return stepsOf(pointer).reduce((node, step) => (node as JsonObject)[step], root);
}

export function stepsOf(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
}
