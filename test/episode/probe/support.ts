import { parseDocuments } from "../../../src/base/input/documents.js";
import { parseTask } from "../../../src/scenario/task.js";
import type { JsonObject, OfferedTool } from "../../../src/tools/mcp/types.js";

export function toolOf(name: string, properties: JsonObject = {}, required = Object.keys(properties)): OfferedTool {
  const inputSchema = { type: "object", properties, required };
  return { name, ownName: name, description: `Does ${name}.`, inputSchema, readOnly: true };
}

export const KEY = { key: { type: "string" } };
/** One name opens another, and two open alike. */
export const TOOLS = [toolOf("get", KEY), toolOf("get_all"), toolOf("get_any"), toolOf("put", KEY)];

export const providerOf = (tools = TOOLS) => ({ toolset: { name: "store" }, tools });

export function taskOf(expect: object, others: object = {}) {
  const text = JSON.stringify({ name: "task", prompt: "Go.", expect, ...others });
  return parseTask(parseDocuments(text, "task.yaml")[0]);
}

export const expecting = (tool: string, matchers?: object) => taskOf({ calls: [{ tool, arguments: matchers }] });
