import { hashOf } from "../../../src/base/hash.js";
import { answerText, callText, type Script } from "../../support/fake-prober.js";

// A small catalogue, requests for it, and a model that routes them by one word.

export const TOPICS = ["invoice", "parcel", "meeting", "printer"];
export const FILLER = "It is one of the tools that the front desk has relied on for many years.";

export const toolOf = (name: string, description: string) => ({
  name,
  description,
  inputSchema: {
    $schema: "http://json-schema.org/draft-07/schema#",
    type: "object",
    properties: { id: { type: "string", description: "The number that identifies the thing to be looked up." } },
  },
});

export const deskTools = (describe: (topic: string, index: number) => string) =>
  TOPICS.map((topic, index) => toolOf(`desk_${index}`, describe(topic, index)));

export const deskTasks = (perTool = 6, salt = "") => [
  ...TOPICS.flatMap((topic, tool) =>
    Array.from({ length: perTool }, (_, index) => ({
      name: `${topic}-${index}${salt}`,
      prompt: `Where is ${topic} ${index}?`,
      expect: { calls: [{ tool: `desk_${tool}`, arguments: { id: "7" } }] },
    })),
  ),
  ...[0, 1, 2, 3].map((index) => ({ name: `chat-${index}${salt}`, prompt: `Hello ${index}`, expect: { calls: [] } })),
];

export interface Listed {
  name: string;
  description: string;
  parameters: { properties: Record<string, { description?: string }> };
}

export const listedIn = (system: string): Listed[] =>
  system
    .split("\n")
    .filter((line) => line.startsWith('{"name":"'))
    .map((line) => JSON.parse(line));

/** In [0, 1), the same for the same parts. */
export const noiseOf = (...parts: unknown[]) => Number.parseInt(hashOf(parts).slice(0, 8), 16) / 2 ** 32;

/** Each tool's pull on a request, where not calling has a pull of 20 on small talk and 1 on the rest. */
export const pulledBy =
  (pull: (tool: Listed, seen: { prompt: string; index: number; system: string }) => number): Script =>
  ({ system, prompt }) => ({
    ...Object.fromEntries(
      listedIn(system).map((tool, index) => [callText(tool.name, { id: "7" }), pull(tool, { prompt, index, system })]),
    ),
    [answerText()]: prompt.startsWith("Hello") ? 20 : 1,
  });

export const namesTopic = ({ description }: Listed, prompt: string) =>
  TOPICS.some((topic) => prompt.includes(topic) && description.includes(topic));

export const byTopic = pulledBy((tool, { prompt }) => (namesTopic(tool, prompt) ? 60 : 1));

/** Writes a description from the first request that it is shown as the tool's own. */
export const goodWriter = (prompt: string) =>
  JSON.stringify({ description: `Looks up one ${/right tool for:\n- Where is (\w+)/.exec(prompt)?.[1]}.` });
