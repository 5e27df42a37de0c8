import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach } from "vitest";
import type { Episode } from "../../../src/episode/score/episode.js";
import type { LiveOptions } from "../../../src/tools/live/open.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { openToolset } from "../../../src/tools/open.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { type ChatBody, type FakeReply, fakeOpenAi } from "../../support/fake-openai.js";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
export const serverFile = (name: string) => here(`servers/${name}.mjs`);
export const referenceServer = (name: string) =>
  here(`../../../node_modules/@modelcontextprotocol/server-${name}/dist/index.js`);

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export const writer = (name: string, rest: object = {}) => ({ name, inputSchema: { type: "object" }, ...rest });
export const reader = (name: string, rest: object = {}) =>
  writer(name, { annotations: { readOnlyHint: true }, ...rest });
export const takes = (properties: object, rest: object = {}) => ({
  inputSchema: { type: "object", properties, ...rest },
});

export const jsonLines = (file: string) =>
  (existsSync(file) ? readFileSync(file, "utf8") : "")
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** A server that follows a script: see servers/scripted.mjs. */
export function scripted(script: object) {
  const folder = tempFolder();
  const file = join(folder, "script.json");
  const rewrite = (next: object) => writeFiles(folder, { "script.json": JSON.stringify(next) });
  rewrite(script);
  const heard = (method: string) => jsonLines(`${file}.log`).filter((entry) => entry.method === method);
  const args = [serverFile("scripted"), file];
  return {
    server: { command: process.execPath, args },
    over: async (transport: string) =>
      transport === "stdio"
        ? { command: process.execPath, args }
        : { url: `${await listening([...args, transport])}/mcp` },
    rewrite,
    heard,
    alive: () => heard("start").filter(({ pid }) => isAlive(pid)),
  };
}

/** A zombie has ended, whether or not anything has collected it. */
function isAlive(pid: number) {
  return /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).stdout.trim());
}

/** Starts a server that prints its port, and gives its origin. */
export async function listening(args: string[]) {
  const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
  cleanups.push(() => child.kill("SIGKILL"));
  const [port] = await once(child.stdout, "data");
  return `http://127.0.0.1:${Number(port)}`;
}

export function load(fields: object) {
  const folder = writeFiles(tempFolder(), { "toolset.yaml": JSON.stringify({ name: "mine", ...fields }, null, 2) });
  return loadToolsets([join(folder, "toolset.yaml")])[0];
}

export async function open(fields: object, options: Partial<LiveOptions> = {}) {
  const provider = await openToolset(load(fields), { toolTimeoutMs: 30_000, ...options });
  cleanups.push(() => provider.close());
  return provider;
}

export type Calls = [name: string, args?: Record<string, unknown>][];

/** Makes the calls in one session, as an episode would. */
export async function episodeOf(provider: Awaited<ReturnType<typeof open>>, calls: Calls) {
  const session = await provider.session();
  try {
    const results = [];
    for (const [name, args = {}] of calls) results.push(await session.call(name, args));
    return results;
  } finally {
    await session.close();
  }
}

export const texts = (results: { text: string }[]) => results.map(({ text }) => text);

/** A model that makes the calls, one a step, and then repeats the last result. */
export const calling =
  (...calls: Calls) =>
  ({ messages }: ChatBody): FakeReply => {
    const next = calls[messages.filter(({ role }) => role === "assistant").length];
    return next ? { calls: [{ name: next[0], arguments: next[1] }] } : `Found: ${messages.at(-1)?.content}`;
  };

export async function fakeModel(reply: Parameters<typeof fakeOpenAi>[0]) {
  const model = await fakeOpenAi(reply);
  cleanups.push(() => model.close());
  return { ...model, flags: ["--model", "openai:fake", "--base-url", model.url, "--calls", "native"] };
}

export const expecting = (tool: string | string[], rest: object = {}) => ({
  name: "task",
  prompt: "Look it up.",
  expect: { calls: [{ tool }], ...rest },
});

/** A user's folder, with a tool set and tasks. */
export function project(fields: object, tasks: object | object[]) {
  const cwd = tempFolder();
  const write = (name: string, value: object) => writeFiles(cwd, { [name]: JSON.stringify(value, null, 2) });
  write("toolset.yaml", { name: "mine", ...fields });
  write("tasks.yaml", tasks);
  const runArgs = ["run", "--toolsets", "toolset.yaml", "--scenarios", "tasks.yaml", "--seeds", "1"];
  return {
    cwd,
    write,
    runArgs,
    read: (name: string) => readFileSync(join(cwd, name), "utf8"),
    async run(flags: string[], env?: Record<string, string>) {
      const result = await tooltrial([...runArgs, ...flags], { cwd, env });
      const folder = /^Writing to (.+)$/m.exec(result.stderr)?.[1];
      const episodes: Episode[] = folder ? jsonLines(join(cwd, folder, "episodes.jsonl")) : [];
      return { ...result, folder, episodes };
    },
  };
}

export function everythingIn(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"))
    .join("\n");
}
