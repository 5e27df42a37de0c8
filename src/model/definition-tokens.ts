import { memoise } from "../base/memoise.js";
import type { ToolDefinition } from "../tools/mcp/types.js";
import { promptedDefinitions } from "./prompted.js";
import { countGenericTokens } from "./tokenizer.js";

export interface ToolTokens {
  name: string;
  tokens: number;
  /** They add up to `tokens`. The JSON around the three counts as schema. */
  parts: { name: number; description: number; schema: number };
}

export interface OfferTokens {
  /** The tools and the instructions, which a model reads again at every step. */
  tokens: number;
  instructionTokens: number;
  tools: ToolTokens[];
}

export function countOffer({
  tools,
  instructions = "",
}: {
  tools: ToolDefinition[];
  instructions?: string;
}): OfferTokens {
  const counts = tools.map(countTool);
  const instructionTokens = countGenericTokens(instructions);
  return {
    tokens: counts.reduce((sum, tool) => sum + tool.tokens, instructionTokens),
    instructionTokens,
    tools: counts,
  };
}

/** A run asks about one offer several times, and an edit of a design leaves its other tools the same objects. */
const countTool = memoise((tool: ToolDefinition): ToolTokens => {
  const inJson = (text = ""): number => countGenericTokens(JSON.stringify(text).slice(1, -1));
  const tokens = countGenericTokens(promptedDefinitions([tool]));
  const [name, description] = [inJson(tool.name), inJson(tool.description)];
  return { name: tool.name, tokens, parts: { name, description, schema: tokens - name - description } };
});
