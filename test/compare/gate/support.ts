import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { type ChatBody, type FakeReply, fakeOpenAi } from "../../support/fake-openai.js";

const SERVER = fileURLToPath(new URL("server.mjs", import.meta.url));

export const tool = (name: string, description: string, reply: string) => ({
  name,
  description,
  inputSchema: { type: "object", properties: { topic: { type: "string" } } },
  annotations: { readOnlyHint: true },
  reply,
});

export const OWNER = tool("get_owner", "Names the owner of a service.", "payments-team");
export const PORT = tool("get_port", "Gives the port of a service.", "8431");
export const HOURS = tool("get_hours", "Lists the opening hours.", "nine to five");

export const task = (word: string, answer?: string, name = word) => ({
  name,
  prompt: `Tell me the ${word}`,
  expect: { calls: [{ tool: `get_${word}` }], answer: answer && { contains: answer } },
});

export const server = (tools = "tools.json") => ({ command: process.execPath, args: [SERVER, tools] });
export const variant = (override: object) => ({ name: "head", extends: "./base.json", override });
export const REWORDED = variant({ get_owner: { description: "Says who is a service's owner." } });
export const SWAPPED = variant({
  get_owner: { name: PORT.name, description: PORT.description },
  get_port: { name: OWNER.name, description: OWNER.description },
});

/** Calls the tool whose description has the prompt's last word, then repeats the result. */
export function byDescription({ messages, tools = [] }: ChatBody): FakeReply {
  const last = messages.at(-1);
  if (last?.role === "tool") return last.content;
  const word = last?.content.split(" ").at(-1) ?? "";
  const found = tools.find((each) => each.function.description?.includes(word));
  return found ? { calls: [{ name: found.function.name }] } : "I cannot.";
}

/** A folder with a server, two tool sets and tasks, and a model to play them. */
export async function project(
  files: Record<string, unknown> = {},
  reply = byDescription as Parameters<typeof fakeOpenAi>[0],
) {
  const cwd = tempFolder();
  const write = (more: Record<string, unknown>) =>
    writeFiles(cwd, Object.fromEntries(Object.entries(more).map(([name, value]) => [name, JSON.stringify(value)])));
  write({
    "tools.json": [OWNER, PORT, HOURS],
    "base.json": { name: "base", server: server() },
    "head.json": REWORDED,
    "tasks.json": [task("owner", "payments"), task("port", "8431")],
    ...files,
  });
  const model = await fakeOpenAi(reply);
  onTestFinished(() => model.close());
  const env = {
    TOOLTRIAL_CACHE_DIR: tempFolder(),
    TOOLTRIAL_MODEL: "openai:fake",
    TOOLTRIAL_BASE_URL: model.url,
    TOOLTRIAL_SCENARIOS: "tasks.json",
  };
  const run = (args: string[], more = {}) => tooltrial(args, { cwd, env: { ...env, ...more } });
  const read = (file: string) => readFileSync(join(cwd, file), "utf8");
  const git = (...args: string[]) =>
    execFileSync(
      "git",
      ["-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "commit.gpgsign=false", ...args],
      {
        cwd,
        stdio: "pipe",
      },
    );
  return {
    cwd,
    env,
    model,
    write,
    read,
    run,
    commit() {
      git("init");
      git("add", ".");
      git("commit", "-m", "Base");
    },
    /** A later flag replaces an earlier one. The wide margin keeps a pass short. */
    async gate(flags = "", more = {}) {
      const args = `gate --base base.json --head head.json --margin 0.3 --json result.json ${flags}`;
      write({ "result.json": {} });
      const done = await run(args.trim().split(" "), more);
      return { ...done, result: JSON.parse(read("result.json")) };
    },
  };
}
