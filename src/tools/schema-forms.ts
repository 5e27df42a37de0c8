import { unescape as decodeLeniently } from "node:querystring";
import { isRecord } from "../base/input/conform.js";
import type { JsonObject } from "./mcp/types.js";

/** Unions of unions multiply, so a schema's forms are cut off here. */
const MAX_FORMS = 200;

export function propertiesOf(schema: JsonObject): Map<string, unknown> {
  return new Map(Object.entries(isRecord(schema.properties) ? schema.properties : {}));
}

export function requiredOf(schema: JsonObject): string[] {
  return Array.isArray(schema.required) ? schema.required.filter((name) => typeof name === "string") : [];
}

/** The keys that a `$ref` within its own schema follows from the root. */
export function pathOfReference(reference: unknown): string[] | undefined {
  if (typeof reference !== "string" || !/^#(\/|$)/.test(reference)) return undefined;
  const parts = reference.split("/").slice(1);
  return parts.map((part) => decodeLeniently(part).replaceAll("~1", "/").replaceAll("~0", "~"));
}

/**
 * The alternatives that a schema allows, each with at most one type. References, `allOf`, unions, `nullable` and `const`
 * are spelled out, so that two ways to write one schema give the same forms. Properties and items are left as they are.
 */
export function formsOf(schema: unknown, root: JsonObject): JsonObject[] {
  const known = new Map<unknown, JsonObject[]>();
  function expand(node: unknown): JsonObject[] {
    if (!isRecord(node)) return node === false ? [] : [{}];
    const found = known.get(node);
    if (found) return found;
    // What a schema that is its own alternative adds to itself.
    known.set(node, []);
    const { $ref, allOf, anyOf, oneOf, nullable, const: only, ...own } = node;
    if (only !== undefined) own.enum = [only];
    const target = referent($ref, root);
    if (target === undefined && $ref !== undefined) own.$ref = $ref;
    const parts = [
      ...(target === undefined ? [] : [expand(target)]),
      ...(Array.isArray(allOf) ? allOf.map(expand) : []),
      ...[anyOf, oneOf].filter(Array.isArray).map((union) => union.flatMap(expand)),
      Array.isArray(own.type) ? own.type.map((type) => ({ ...own, type })) : [own],
    ];
    const forms = parts.reduce((left, right) =>
      left.flatMap((a) => right.map((b) => merged(a, b))).slice(0, MAX_FORMS),
    );
    known.set(node, nullable === true ? [...forms, { type: "null" }] : forms);
    return expand(node);
  }
  return expand(schema);
}

export function referent(reference: unknown, root: JsonObject): unknown {
  return pathOfReference(reference)?.reduce<unknown>(
    (node, key) =>
      typeof node === "object" && node !== null && Object.hasOwn(node, key) ? (node as JsonObject)[key] : undefined,
    root,
  );
}

function merged(inner: JsonObject, outer: JsonObject): JsonObject {
  const form = { ...inner, ...outer };
  if (inner.properties && outer.properties) {
    form.properties = Object.fromEntries([...propertiesOf(inner), ...propertiesOf(outer)]);
  }
  if (inner.required && outer.required) form.required = [...requiredOf(inner), ...requiredOf(outer)];
  return form;
}
