import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { startService } from "../../author/serve/support.js";
import { tempFolder } from "../../support/cli.js";
import type { ChatBody, FakeReply } from "../../support/fake-openai.js";
import { loopback } from "../../support/loopback.js";
import { needs } from "../../support/needs.js";

export const HAS_REDIS = needs("redis-server", spawnSync("redis-server", ["--version"]).status === 0);
export const PASSWORD = "only/for#this-test";

export async function freePort() {
  const { origin, close } = await loopback(() => ({ fail: "reset" }));
  await close();
  return Number(new URL(origin).port);
}

/** A Redis of this test's own, with a password and no files. */
export async function startRedis(given?: number) {
  const port = given ?? (await freePort());
  const settings = ["--bind", "127.0.0.1", "--port", String(port), "--requirepass", PASSWORD, "--save", ""];
  const child = spawn("redis-server", settings, { cwd: tempFolder() });
  const ended = once(child, "close");
  const kill = async () => {
    child.kill("SIGKILL");
    await ended;
  };
  onTestFinished(kill);
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => /ready to accept/i.test(String(text)) && resolve(undefined));
    ended.then(() => reject(new Error("redis-server did not start.")));
  });
  async function ask<T>(question: (redis: Redis) => Promise<T>) {
    const redis = new Redis({ host: "127.0.0.1", port, password: PASSWORD });
    return question(redis).finally(() => redis.disconnect());
  }
  return { port, url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`, kill, ask };
}

export async function startWorker(url: string, args: string[], options?: Parameters<typeof startService>[1]) {
  const worker = startService(["worker", "--queue", url, ...args], options);
  onTestFinished(() => void worker.child.kill("SIGKILL"));
  await worker.logged("ready");
  return worker;
}

/** Its replies depend on the seed and the temperature, so a setting that is lost on the way changes the episodes. */
export function seededReply({ messages, tools, response_format, seed = 0, temperature }: ChatBody): FakeReply {
  if (response_format) return JSON.stringify({ choice: "A", server: `host-${seed}` });
  if (messages.length < 4) return { calls: [{ name: tools[seed % (tools.length - 1)].function.name }] };
  return { calls: [{ name: "submit_diagnosis", arguments: { diagnosis: `Guess ${seed} at ${temperature}.` } }] };
}

/** Each line as it is written, less its timing. */
export function episodesIn(folder: string) {
  const lines = readFileSync(join(folder, "episodes.jsonl"), "utf8").trim().split("\n");
  return lines.map((line) => line.replace(/"timing":\{.*?\}/, '"timing":{}')).sort();
}

export function latch() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
