import { isRecord } from "../../base/input/conform.js";
import { outputProblem } from "../../tools/mcp/schema.js";

const NOTES = ["$schema", "$comment", "title", "description", "default", "examples", "format", "deprecated"];
const SHAPES = ["type", "enum", "const", "items", "properties", "required", "additionalProperties", "anyOf"];
/** Well within the size and depth at which the grammar of calls stops constraining a value. */
const MAX_DEPTH = 6;
const MAX_LENGTH = 20_000;

/** Whether whatever the grammar of calls allows here is valid. In doubt it is not, which costs only tokens. */
export function isEnforced(schema: unknown, depth: number): boolean {
  if (!isRecord(schema)) return schema === true || schema === undefined;
  const keywords = Object.keys(schema).filter((keyword) => !NOTES.includes(keyword));
  if (depth > MAX_DEPTH || JSON.stringify(schema).length > MAX_LENGTH) return false;
  if (!keywords.every((keyword) => SHAPES.includes(keyword))) return false;
  const { type, items, properties, required = [], additionalProperties: others, anyOf } = schema;
  const inner = (child: unknown): boolean => isEnforced(child, depth + (Array.isArray(type) ? 2 : 1));

  const values = "const" in schema ? [schema.const] : schema.enum;
  if (Array.isArray(values)) {
    const isValid = (value: unknown): boolean =>
      (value === null || typeof value !== "object") && outputProblem(schema, value) === undefined;
    return values.length > 0 && values.every(isValid);
  }
  if (anyOf !== undefined) return keywords.length === 1 && Array.isArray(anyOf) && anyOf.every(inner);
  if (type === undefined && properties === undefined) return keywords.length === 0;
  const known = isRecord(properties) ? properties : {};
  // Where other keys are welcome, a known one can come as one of them, with any value.
  if (others && Object.keys(known).length > 0) return false;
  return (
    inner(items) &&
    Object.values(known).every(inner) &&
    Array.isArray(required) &&
    required.every((key) => Object.hasOwn(known, key)) &&
    (others === false ? isRecord(properties) || depth === 0 : others === true || others === undefined)
  );
}
