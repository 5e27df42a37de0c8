import { orUndefined } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { isJsonNumber } from "../../base/long-integer.js";
import { referent } from "../schema-forms.js";
import type { JsonObject } from "./types.js";

const HOLD_SCHEMAS = new Set([
  ...["items", "prefixItems", "additionalItems", "unevaluatedItems", "contains"],
  ...["additionalProperties", "unevaluatedProperties", "propertyNames"],
  ...["allOf", "anyOf", "oneOf", "not", "if", "then", "else"],
]);
const NAME_SCHEMAS = new Set([
  ...["properties", "patternProperties", "dependentSchemas", "dependencies"],
  ...["$defs", "definitions"],
]);
const LISTS = new Set(["required", "enum", "allOf", "anyOf", "oneOf", "prefixItems"]);
const NUMBERS = /^(m(in|ax)(imum|Length|Items|Properties|Contains)|exclusiveM(in|ax)imum|multipleOf)$/;
const SIZES = /^m(in|ax)(Length|Items|Properties|Contains)$/;
const TYPES = new Set<unknown>(["string", "number", "integer", "boolean", "object", "array", "null"]);

/**
 * A copy of a schema without the keywords that would stop ajv from compiling it, so that one flaw does not leave
 * every other argument unchecked. The model is always shown the original.
 */
export function checkablePart(root: JsonObject): { checkable: JsonObject; skipped: string[] } {
  const skipped = new Set<string>();
  const hasInnerIds = /"\$(id|anchor)"/.test(JSON.stringify({ ...root, $id: undefined }));

  function flaw(key: string, value: unknown): string | undefined {
    if (key === "$ref" && !hasInnerIds && referredTo(root, value) === undefined)
      return "leads to nothing inside the schema";
    if (key === "type" && ![value].flat().every((type) => TYPES.has(type))) return "is not a JSON Schema type";
    if (key === "pattern" && !isPattern(value)) return "is not a JavaScript regular expression";
    if (LISTS.has(key) && !Array.isArray(value)) return "is not a list";
    if (key === "enum" && (value as unknown[]).length === 0) return "is empty";
    if (NUMBERS.test(key) && !isJsonNumber(value)) return "is not a number";
    if (key === "uniqueItems" && typeof value !== "boolean") return "is not true or false";
    if (key === "format" && typeof value !== "string") return "is not text";
    if (NAME_SCHEMAS.has(key) && !isRecord(value)) return "is not a mapping";
    if (HOLD_SCHEMAS.has(key) && ![value].flat().every(isSchema)) return "is not a schema";
    return undefined;
  }

  const cleanNamed = (node: unknown): unknown => (node === null ? true : clean(node));

  function clean(node: unknown): unknown {
    if (Array.isArray(node)) return node.map(clean);
    if (!isRecord(node)) return node;
    const entries = Object.entries(node).flatMap(([key, value]): [string, unknown][] => {
      if (key === "$schema" || key === "$async" || key === "id") return [];
      if (key === "nullable" && (node.type === undefined || value !== true)) return [];
      // Draft-04 and OpenAPI 3.0 write an exclusive bound as a flag beside the bound.
      if (/^exclusiveM(in|ax)imum$/.test(key) && typeof value === "boolean") {
        const bound = node[key.replace("exclusiveM", "m")];
        return value && bound !== undefined ? [[key, bound]] : [];
      }
      const reason = flaw(key, value);
      if (reason !== undefined) {
        skipped.add(`${key} ${JSON.stringify(value)} ${reason}`);
        return [];
      }
      // No text or list is long enough for rounding to matter.
      if (SIZES.test(key)) return [[key, Number(value)]];
      if (NAME_SCHEMAS.has(key) && isRecord(value)) {
        return [[key, Object.fromEntries(Object.entries(value).map(([name, schema]) => [name, cleanNamed(schema)]))]];
      }
      return [[key, HOLD_SCHEMAS.has(key) ? clean(value) : value]];
    });
    return Object.fromEntries(entries);
  }

  return { checkable: clean(root) as JsonObject, skipped: [...skipped] };
}

/** The schemas directly inside one, each with the keyword that holds it. */
export function subschemasOf(schema: JsonObject): [keyword: string, inner: JsonObject][] {
  return Object.entries(schema).flatMap(([keyword, value]) => {
    const named = NAME_SCHEMAS.has(keyword) && isRecord(value);
    const inner = named ? Object.values(value) : HOLD_SCHEMAS.has(keyword) ? [value].flat() : [];
    return inner.filter(isRecord).map((one): [string, JsonObject] => [keyword, one]);
  });
}

/** What a `$ref` points to within the schema. Any other is never fetched. */
export function referredTo(root: JsonObject, reference: unknown): unknown {
  if (typeof reference !== "string") return undefined;
  const [base, pointer = ""] = reference.split("#");
  return base === "" || base === root.$id ? referent(`#${pointer}`, root) : undefined;
}

function isSchema(value: unknown): boolean {
  return isRecord(value) || typeof value === "boolean";
}

function isPattern(value: unknown): boolean {
  return typeof value === "string" && orUndefined(() => new RegExp(value)) !== undefined;
}
