import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import type { ChatBody, FakeReply } from "../../support/fake-openai.js";
import { reader, scripted, takes, writer } from "../../tools/mcp/support.js";

export const TOOLS = [
  reader("owner", {
    description: "Name a service's owner.",
    ...takes({ service: { type: "string" } }, { required: ["service"] }),
  }),
  writer("list_services", { description: "List the services." }),
  writer("restart", { description: "Restart everything." }),
];

export const server = (script: object = {}) => scripted({ tools: TOOLS, ...script });

export const yamlIn = (folder: string, file: string) => parse(readFileSync(join(folder, file), "utf8"));

/** Picks the tool whose description the prompt repeats, and takes the arguments from the prompt. */
export function literalReader({ messages, tools = [] }: ChatBody): FakeReply {
  const last = messages.at(-1);
  const [, job, values = ""] = /^Do this for me: (.*?)\.(?: Use (.*)\.)?$/.exec(last?.content ?? "") ?? [];
  const tool = job && tools.find((one) => one.function.description?.startsWith(job));
  if (last?.role !== "user" || !tool) return "Hello.";
  const pairs = values.split(" and ").flatMap((pair) => (pair ? [pair.replace(/^(\S+) /, '"$1":')] : []));
  return { calls: [{ name: tool.function.name, arguments: `{${pairs.join()}}` }] };
}
