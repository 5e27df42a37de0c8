import { mapLeaves } from "../../base/json.js";
import { editSchema, pathOf, pointerTo, valueAt } from "../../tools/live/schema-edits.js";
import { subschemasOf } from "../../tools/mcp/schema-cleanup.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";

/** A tool's description, or one inside its schema. */
export interface Passage {
  text: string;
  /** Absent for the tool's own description. */
  pointer?: string;
  /** The names of the argument and of those that hold it. */
  argument: string[];
  /** The schema that it describes. */
  schema?: JsonObject;
  /** It describes one alternative in the same words as the whole. */
  repeats?: boolean;
}

export function passagesOf({ description, inputSchema }: ToolDefinition): Passage[] {
  const inside = (schema: JsonObject, path: string[], argument: string[], whole?: unknown): Passage[] => {
    const { description: text } = schema;
    const pointer = pointerTo([...path, "description"]);
    const inner = subschemasOf(schema).flatMap(([keyword, child]) => {
      const key = child === schema[keyword] ? [] : keyOf(child, schema[keyword] as object);
      const names = /^(properties|\$defs|definitions)$/.test(keyword) ? [...argument, ...key] : argument;
      return inside(child, [...path, keyword, ...key], names, /^(any|one|all)Of$/.test(keyword) ? text : undefined);
    });
    return typeof text === "string" ? [{ text, pointer, argument, schema, repeats: text === whole }, ...inner] : inner;
  };
  // A YAML alias makes one object of two schemas, which could not be told apart.
  const separate = mapLeaves(inputSchema, (leaf) => leaf) as JsonObject;
  return [...(description === undefined ? [] : [{ text: description, argument: [] }]), ...inside(separate, [], [])];
}

function keyOf(member: unknown, holder: object): string[] {
  return Object.entries(holder).flatMap(([key, value]) => (value === member ? [key] : []));
}

export function placeOf({ pointer, argument }: Passage): string {
  return pointer === undefined ? "description" : argument.length > 0 ? `argument ${argument.join(".")}` : "schema";
}

/** A description in a schema goes, key and all, once nothing is left of it. */
export function withPassage<T extends ToolDefinition>(
  tool: T,
  { pointer }: Pick<Passage, "pointer">,
  change: (text: string) => string,
): T {
  if (pointer === undefined) return { ...tool, description: change(tool.description ?? "") };
  const text = valueAt(tool.inputSchema, pathOf(pointer));
  if (typeof text !== "string") return tool;
  return { ...tool, inputSchema: editSchema(tool.inputSchema, { [pointer]: change(text) || null }).schema };
}
