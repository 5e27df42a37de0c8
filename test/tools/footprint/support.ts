import { readFileSync } from "node:fs";
import { tempFolder, writeFiles } from "../../support/cli.js";

export const WEIGHTY_TRIAL = ["--model", "reference", "--toolsets", "weighty.yaml", "--scenarios", "task.yaml"];

/** A folder with a server of known weight, and a task that calls it once. */
export function weightyTrial() {
  return writeFiles(tempFolder(), {
    "server.mjs": readFileSync(new URL("server.mjs", import.meta.url)),
    "weighty.yaml": "{ name: weighty, server: { command: node, args: [server.mjs] } }",
    "task.yaml": "{ name: t, prompt: Do the work., expect: { calls: [{ tool: work }] } }",
  });
}
