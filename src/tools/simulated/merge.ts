import type { JsonObject, ToolDefinition } from "../mcp/types.js";

/** The argument by which a merged tool is told what to do. */
export const ACTION = "action";

/**
 * One tool in place of many. No wording is lost: each action keeps its description, and names its arguments.
 * Actions are written as the argument's values, since a model takes `name(arguments)` for a tool of its own.
 */
export function mergeTools(name: string, tools: ToolDefinition[]): ToolDefinition {
  const actions = tools.map(({ name: action, description = "", inputSchema }) => {
    const required = (inputSchema.required ?? []) as string[];
    const names = Object.keys(inputSchema.properties as JsonObject);
    const takes = names.map((each) => (required.includes(each) ? each : `${each} (optional)`)).join(", ");
    return [`- "${ACTION}": "${action}".`, description, takes && `Takes ${takes}.`].filter(Boolean).join(" ");
  });
  const properties: JsonObject = { [ACTION]: { type: "string", enum: tools.map((tool) => tool.name) } };
  for (const { inputSchema } of tools) {
    for (const [key, schema] of Object.entries(inputSchema.properties as JsonObject)) {
      if (!Object.hasOwn(properties, key)) properties[key] = schema;
    }
  }
  return {
    name,
    description: [
      `Always call this tool by its name, ${name}. Its ${ACTION} argument says what to do, and the other arguments go beside it.`,
      ...actions,
    ].join("\n"),
    inputSchema: { type: "object", properties, required: [ACTION], additionalProperties: false },
    annotations: { readOnlyHint: true },
  };
}
