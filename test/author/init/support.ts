import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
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
