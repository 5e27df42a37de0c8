import { z } from "zod";
import { InputError } from "../../base/errors.js";
import type { Document } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";
import { compareDefinitions } from "../diff/definitions.js";
import { changeLines } from "../diff/lines.js";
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

/** The differences in words, the most serious first; none when the snapshot is current. */
export function definitionChanges(before: Definitions, after: Definitions): string[] {
  return changeLines(compareDefinitions(before, after));
}
