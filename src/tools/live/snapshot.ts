import { z } from "zod";
import { InputError } from "../../base/errors.js";
import type { Document } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";
import { readTools } from "../mcp/tool-list.js";
import type { ToolDefinition } from "../mcp/types.js";

/** What a server says of itself, before any `include` or `override`. */
export interface Definitions {
  instructions?: string;
  tools: ToolDefinition[];
}

const snapshotSchema = z.strictObject({
  format: z.literal(1).optional(),
  instructions: z.string().optional(),
  tools: z.array(z.unknown()).min(1),
});

export function parseSnapshot(document: Document): Definitions {
  const { instructions, tools } = validate(snapshotSchema, document);
  const refuse = (defect: string): never => {
    throw new InputError([problemAt(document, ["tools"], `${defect} Write the file again with "tooltrial snapshot".`)]);
  };
  return { instructions, tools: readTools(tools, refuse) };
}

/** Tools and their keys stay in the server's order, because a model reads them in that order. */
export function snapshotText({ instructions, tools }: Definitions): string {
  return `${JSON.stringify({ format: 1, instructions, tools }, null, 2)}\n`;
}

/** One line for each difference; none when the snapshot is current. */
export function definitionChanges(before: Definitions, after: Definitions): string[] {
  const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  const old = new Map(before.tools.map((tool) => [tool.name, tool]));
  const now = new Map(after.tools.map((tool) => [tool.name, tool]));
  const changes = differ(before.instructions, after.instructions) ? ["changed the server's instructions"] : [];
  for (const name of old.keys()) if (!now.has(name)) changes.push(`removed ${name}`);
  for (const [name, tool] of now) {
    const was = old.get(name);
    const parts = (["description", "inputSchema", "outputSchema", "annotations"] as const).filter((part) =>
      differ(was?.[part], tool[part]),
    );
    if (was === undefined) changes.push(`added ${name}`);
    else if (parts.length > 0) changes.push(`changed ${name}: ${parts.join(", ")}`);
  }
  const kept = (tools: Map<string, ToolDefinition>): string[] =>
    [...tools.keys()].filter((name) => old.has(name) && now.has(name));
  if (differ(kept(old), kept(now))) changes.push("changed the order of the tools");
  return changes;
}
