import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";

// Ollama reads a tool's schema into structs with only these fields, and writes them back in this order.
const ROOT_KEYS = ["type", "$defs", "items", "required", "properties"];
const PROPERTY_KEYS = ["anyOf", "type", "items", "description", "enum", "properties", "required"];

function mapChildren(schema: JsonObject, map: (child: unknown, step: string) => unknown): JsonObject {
  const mapped = { ...schema };
  if (isRecord(schema.properties)) {
    const entries = Object.entries(schema.properties);
    mapped.properties = Object.fromEntries(entries.map(([name, child]) => [name, map(child, `${name}.`)]));
  }
  if (Array.isArray(schema.anyOf)) mapped.anyOf = schema.anyOf.map((child, index) => map(child, `anyOf.${index}.`));
  return mapped;
}

/** What Ollama shows a model of a tool's input schema, and the keywords that it drops, such as `limit.maximum`. */
export function ollamaSchema(schema: JsonObject): { shown: JsonObject; dropped: string[] } {
  const dropped: string[] = [];
  const keep = (node: unknown, keys: string[], path: string): JsonObject => {
    if (!isRecord(node)) {
      dropped.push(`${path.slice(0, -1)} (${node} is sent as {})`);
      return {};
    }
    for (const [key, value] of Object.entries(node)) {
      // Nearly every generated schema has these two, and they name no value that a model should send.
      const routine = key === "$schema" || (key === "additionalProperties" && value === false);
      if (!keys.includes(key) && !routine) dropped.push(path + key);
    }
    const kept = Object.fromEntries(keys.filter((key) => key in node).map((key) => [key, node[key]]));
    return mapChildren(kept, (child, step) => keep(child, PROPERTY_KEYS, path + step));
  };
  return { shown: keep(schema, ROOT_KEYS, ""), dropped };
}

/** The whole schema, but for `true` and `false` as a property's schema, which Ollama answers with a 400. */
export function acceptedSchema(schema: unknown): JsonObject {
  return isRecord(schema) ? mapChildren(schema, acceptedSchema) : {};
}
