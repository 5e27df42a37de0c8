import type { ToolDefinition } from "../mcp/types.js";

export const SEARCH_TOOL = "search_tools";
export const EXECUTE_TOOL = "execute_tool";

const MATCHES = 3;

export const ON_DEMAND_TOOLS: ToolDefinition[] = [
  {
    name: SEARCH_TOOL,
    description: `Find the tools for a job. Returns the best ${MATCHES} with their arguments; run one with ${EXECUTE_TOOL}. Start here.`,
    inputSchema: {
      type: "object",
      properties: { query: { type: "string", description: "A few words on what you want to do." } },
      required: ["query"],
      additionalProperties: false,
    },
    annotations: { readOnlyHint: true },
  },
  {
    name: EXECUTE_TOOL,
    description: `Run a tool that ${SEARCH_TOOL} returned.`,
    inputSchema: {
      type: "object",
      properties: {
        name: { type: "string", description: "The tool's exact name." },
        arguments: { type: "object", description: "The tool's arguments, as its inputSchema describes them." },
      },
      required: ["name"],
      additionalProperties: false,
    },
    annotations: { readOnlyHint: true },
  },
];

/** A keyword search: a rare word counts for more than a common one, and a name for more than a description. */
export function searchTools(query: string, tools: ToolDefinition[]): ToolDefinition[] {
  const entries = tools.map((tool) => ({ tool, name: stems(tool.name), text: stems(tool.description ?? "") }));
  const weights = [...stems(query.slice(0, 1000))].map((word) => {
    const holders = entries.filter(({ name, text }) => name.has(word) || text.has(word)).length;
    return { word, weight: Math.log(1 + tools.length / Math.max(holders, 1)) };
  });
  return entries
    .map(({ tool, name, text }) => {
      const scores = weights.map(({ word, weight }) => weight * (name.has(word) ? 3 : Number(text.has(word))));
      return { tool, score: tool.name === query.trim() ? Number.MAX_VALUE : scores.reduce((a, b) => a + b, 0) };
    })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .slice(0, MATCHES)
    .map(({ tool: { name, description, inputSchema } }) => ({ name, description, inputSchema }));
}

function stems(text: string): Set<string> {
  const words = text.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return new Set(words.match(/[a-z0-9]+/g)?.map((word) => word.replace(/s$/, "")));
}
