import { McpServer } from "@modelcontextprotocol/server";
import { z } from "zod";
import { episodes } from "../../src/index.js";

export const DESCRIPTIONS = {
  get_owner: "Names the owner of a service.",
  get_port: "Gives the port of a service.",
  get_hours: "Lists the opening hours.",
};

/** A server with these changes to its descriptions. One that is undefined removes its tool. */
export function office(changes = {}, reply = "the result") {
  const server = new McpServer({ name: "office", version: "1" });
  for (const [name, description] of Object.entries({ ...DESCRIPTIONS, ...changes })) {
    if (description === undefined) continue;
    const inputSchema = z.object({ topic: z.string().optional() });
    server.registerTool(name, { description, inputSchema, annotations: { readOnlyHint: true } }, () => ({
      content: [{ type: "text", text: `${reply} of ${name}` }],
    }));
  }
  return server;
}

export const task = (word, more = {}) => ({
  name: word,
  prompt: `Tell me the ${word}`,
  expect: { calls: [{ tool: `get_${word}` }] },
  ...more,
});

/** Calls the tool whose description has the prompt's last word, then repeats the result. */
export function wordMatcher() {
  const requests = [];
  const chat = (request) => {
    requests.push(request);
    const last = request.messages.at(-1);
    if (last.role === "tool") return last.text;
    const tool = request.tools.find(({ description }) => description.includes(last.text.split(" ").at(-1)));
    return tool ? { calls: [{ name: tool.name, arguments: {} }] } : "I cannot.";
  };
  return { name: "word-matcher", chat, requests };
}

export async function stored(folder) {
  const all = [];
  for await (const episode of episodes(folder)) all.push(episode);
  return all;
}
