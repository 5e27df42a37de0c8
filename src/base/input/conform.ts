import type { z } from "zod";
import { isJsonNumber, LongInteger } from "../long-integer.js";

export type Path = readonly PropertyKey[];

export interface Reading {
  sourceOf(path: Path): string | undefined;
  /** Told of the keys that each mapping may have, so that a mistyped one can get a suggestion. */
  onKeys(path: Path, keys: string[]): void;
}

const BOOLEAN_WORDS = new Map([
  ...["true", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "no", "off"].map((word) => [word, false] as const),
]);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof LongInteger);
}

/**
 * YAML guesses a scalar's type from its looks; the schema knows what its writer meant.
 * Returns the value with each scalar read as the type that is wanted there, and leaves the rest for zod to refuse.
 */
export function conform(schema: z.core.$ZodType, value: unknown, path: Path, reading: Reading): unknown {
  const def = (schema as z.core.$ZodTypes)._zod.def;
  const as = (inner: z.core.$ZodType): unknown => conform(inner, value, path, reading);
  const entries = (schemaOf: (key: string) => z.core.$ZodType | undefined): unknown => {
    if (!isRecord(value)) return value;
    const conformed = Object.entries(value).map(([key, item]) => {
      const inner = schemaOf(key);
      return [key, inner ? conform(inner, item, [...path, key], reading) : item];
    });
    return Object.fromEntries(conformed.filter(([, item]) => item !== undefined));
  };

  switch (def.type) {
    case "optional":
    case "default":
    case "prefault":
      // A key with nothing after it is a key left out.
      return value === null && !accepts(def.innerType, null) ? undefined : as(def.innerType);
    case "nullable":
    case "readonly":
    case "nonoptional":
      return as(def.innerType);
    case "pipe":
      return as(def.in._zod.def.type === "transform" ? def.out : def.in);
    case "lazy":
      return as(def.getter());
    case "object":
      reading.onKeys(path, Object.keys(def.shape));
      return entries((key) => (Object.hasOwn(def.shape, key) ? def.shape[key] : def.catchall));
    case "record":
      return entries(() => def.valueType);
    case "array":
    case "tuple":
      if (!Array.isArray(value)) return value;
      return value.map((item, index) => {
        const inner = def.type === "array" ? def.element : (def.items[index] ?? def.rest);
        return inner ? conform(inner, item, [...path, index], reading) : item;
      });
    case "union": {
      if (!isRecord(value) && !Array.isArray(value) && accepts(schema, value)) return value;
      const readings = def.options.map((option) => ({ option, value: as(option) }));
      return (readings.find((tried) => accepts(tried.option, tried.value)) ?? { value }).value;
    }
    case "string":
      return isJsonNumber(value) || typeof value === "boolean" ? (reading.sourceOf(path) ?? String(value)) : value;
    case "number":
      if (value instanceof LongInteger) return Number(value);
      return typeof value === "string" && /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(value) ? Number(value) : value;
    case "boolean":
      return typeof value === "string" ? (BOOLEAN_WORDS.get(value.trim().toLowerCase()) ?? value) : value;
    case "enum":
    case "literal": {
      const words: unknown[] = def.type === "enum" ? Object.values(def.entries) : def.values;
      if (typeof value === "object" || words.includes(value)) return value;
      return words.find((word) => String(word).toLowerCase() === String(value).trim().toLowerCase()) ?? value;
    }
    default:
      return value;
  }
}

function accepts(schema: z.core.$ZodType, value: unknown): boolean {
  return (schema as z.ZodType).safeParse(value).success;
}
