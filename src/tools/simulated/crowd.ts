import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bundlePath } from "../../base/input/locate.js";
import type { ToolDefinition } from "../mcp/types.js";

export const DEFAULT_CROWD = 40;
export const MAX_CROWD = 300;

const TYPES: Record<string, string> = { "#": "integer", "!": "boolean" };

/** Tools of other servers. A smaller crowd is the beginning of a larger one. */
export function crowdTools(size: number, takenNames: string[]): ToolDefinition[] {
  if (size === 0) return [];
  return readFileSync(join(bundlePath("toolsets"), "crowd.txt"), "utf8")
    .split(/\r?\n/)
    .flatMap((line) => {
      const [, name, list = "", description] = /^(\w+)\((.*?)\) (.+)$/.exec(line) ?? [];
      if (name === undefined || takenNames.includes(name)) return [];
      return [{ name, description, inputSchema: inputSchemaOf(list) }];
    })
    .slice(0, size);
}

function inputSchemaOf(list: string): ToolDefinition["inputSchema"] {
  const parts = [...list.matchAll(/(\w+)([#!]?)(\??)/g)];
  const required = parts.filter(([, , , optional]) => !optional).map(([, name]) => name);
  const properties = parts.map(([, name, mark = ""]) => [name, { type: TYPES[mark] ?? "string" }]);
  return { type: "object", properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) };
}
