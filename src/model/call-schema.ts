import { isRecord } from "../base/input/conform.js";
import type { JsonObject, ToolDefinition } from "../tools/mcp/types.js";

/** Past either bound a value is left unconstrained. References may form cycles, or fan out without end. */
const MAX_DEPTH = 8;
const MAX_PARTS = 2000;

const TYPES = ["string", "number", "integer", "boolean", "null", "array", "object"];
const ANY_OBJECT = { type: "object", additionalProperties: true };
const ANY = { oneOf: [{ type: ["string", "number", "boolean", "null"] }, { type: "array" }, ANY_OBJECT] };

/**
 * The shape of one call to any of these tools. Names, keys, types and enums are constrained. Bounds and patterns are
 * not, since grammar compilers differ on them and fail on some; calls are still checked against the tool's own schema.
 */
export function callSchema(tools: ToolDefinition[], allowAnswer: boolean): JsonObject {
  const options = tools.map((tool) => closed({ name: { const: tool.name }, arguments: argumentsShape(tool) }));
  if (allowAnswer) options.push(closed({ answer: { type: "string" } }));
  return { oneOf: options };
}

function closed(properties: JsonObject, required = Object.keys(properties)): JsonObject {
  return { type: "object", properties, required, additionalProperties: false };
}

export function argumentsShape({ inputSchema: root }: ToolDefinition): JsonObject {
  let parts = 0;

  function shape(schema: unknown, depth: number): JsonObject {
    if (!isRecord(schema) || depth > MAX_DEPTH || ++parts > MAX_PARTS) return ANY;
    const inner = (child: unknown): JsonObject => shape(child, depth + 1);
    if (typeof schema.$ref === "string") return inner(resolve(root, schema.$ref));
    if ("const" in schema && isScalar(schema.const)) return { const: schema.const };
    if (isList(schema.enum) && schema.enum.every(isScalar)) return { enum: schema.enum };
    if (isList(schema.type)) return { oneOf: schema.type.map((type) => inner({ ...schema, type })) };

    const choices = schema.anyOf ?? schema.oneOf;
    if (schema.type === undefined && schema.properties === undefined) {
      if (isList(choices)) return { oneOf: choices.map(inner) };
      return isList(schema.allOf) && schema.allOf.length === 1 ? inner(schema.allOf[0]) : ANY;
    }
    if (schema.type === "array") return { type: "array", items: inner(schema.prefixItems ? true : schema.items) };
    if (schema.type !== "object" && schema.type !== undefined) {
      return TYPES.includes(schema.type as string) ? { type: schema.type } : ANY;
    }

    // Keys that these keywords allow cannot be listed, and a grammar must not forbid a valid call.
    if (choices || schema.allOf || schema.patternProperties) return ANY_OBJECT;
    if (!isRecord(schema.properties) && (depth > 0 || schema.additionalProperties)) return ANY_OBJECT;
    const properties = isRecord(schema.properties) ? schema.properties : {};
    const keys = Object.keys(properties);
    const required = Array.isArray(schema.required) ? schema.required : [];
    if (required.some((key) => !keys.includes(key))) return ANY_OBJECT;
    return {
      ...closed(Object.fromEntries(keys.map((key) => [key, inner(properties[key])])), required),
      additionalProperties: Boolean(schema.additionalProperties),
    };
  }

  const found = shape(root, 0);
  return found === ANY ? ANY_OBJECT : found;
}

function isList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > 0;
}

function isScalar(value: unknown): boolean {
  return !isRecord(value) && !Array.isArray(value);
}

/** Follows a reference within the schema. Any other is never fetched. */
function resolve(root: JsonObject, reference: string): unknown {
  const [start, ...steps] = reference.split("/");
  if (start !== "#") return undefined;
  return steps.reduce<unknown>(
    (node, step) => (isRecord(node) ? node[step.replaceAll("~1", "/").replaceAll("~0", "~")] : undefined),
    root,
  );
}
