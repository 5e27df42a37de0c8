import { isRecord } from "../../base/input/conform.js";
import { type JsonObject, ServerError, type ToolDefinition } from "./types.js";

const MAX_PAGES = 1000;
const MAX_TOOLS = 10_000;

/** Walks every page of `tools/list`. */
export async function listAllTools(
  fetchPage: (cursor: string | undefined) => Promise<JsonObject>,
  warn: (text: string) => void,
): Promise<ToolDefinition[]> {
  let items: unknown[] = [];
  const seen = new Set<string>();
  let cursor: string | undefined;
  for (;;) {
    const page = await fetchPage(cursor);
    if (!Array.isArray(page.tools)) throw new ServerError('its answer to tools/list has no "tools" list');
    items = items.concat(page.tools);
    if (items.length > MAX_TOOLS) throw new ServerError(`it lists more than the limit of ${MAX_TOOLS} tools`);
    // The empty string is a cursor like any other.
    if (typeof page.nextCursor !== "string") break;
    cursor = page.nextCursor;
    if (seen.has(cursor)) {
      warn("tools/list gave the same cursor twice, so paging stopped there. Some clients would loop for ever.");
      break;
    }
    seen.add(cursor);
    if (seen.size >= MAX_PAGES) throw new ServerError(`tools/list did not end within the limit of ${MAX_PAGES} pages`);
  }
  return readTools(items, warn);
}

/** Keeps the first usable definition of each name, and says what was wrong with the rest. */
export function readTools(items: unknown[], warn: (text: string) => void): ToolDefinition[] {
  const tools = new Map<string, ToolDefinition>();
  const repeated = new Set<string>();
  const strict = "Strict clients lose every tool of the server over this.";
  for (const item of items) {
    if (!isRecord(item) || typeof item.name !== "string" || item.name === "") {
      warn(`A tool with no name is left out. ${strict}`);
      continue;
    }
    const { name, description, inputSchema, outputSchema, annotations } = item;
    if (!isRecord(inputSchema) || inputSchema.type !== "object") {
      const defect = isRecord(inputSchema) ? 'inputSchema lacks type: "object" at its root' : "inputSchema is missing";
      warn(`Tool "${name}" is left out: its ${defect}. ${strict}`);
    } else if (tools.has(name)) {
      repeated.add(name);
    } else {
      const tool: ToolDefinition =
        typeof description === "string" ? { name, description, inputSchema } : { name, inputSchema };
      if (isRecord(outputSchema)) tool.outputSchema = outputSchema;
      if (isRecord(annotations)) tool.annotations = annotations;
      for (const key of ["description", "outputSchema", "annotations"] as const) {
        if (item[key] !== undefined && tool[key] === undefined) {
          warn(`The ${key} of tool "${name}" has the wrong type and is ignored. ${strict}`);
        }
      }
      if (isRecord(item.execution) && item.execution.taskSupport === "required") {
        warn(`Tool "${name}" runs only as an MCP task, which tooltrial does not start, so a call to it gets an error.`);
      }
      tools.set(name, tool);
    }
  }
  if (repeated.size > 0) warn(`Listed more than once, so only the first is kept: ${[...repeated].join(", ")}.`);
  return [...tools.values()];
}

export function isReadOnly(tool: ToolDefinition): boolean {
  return tool.annotations?.readOnlyHint === true;
}
