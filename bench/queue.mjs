// `run --queue` with eight workers against one. Each has a stub model that serves one 200 ms call at a time.
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { MAIN, startService } from "./service.mjs";

const CALL_MS = 200;
const WORKERS = 8;
const SEEDS = 52;
const LEAST_SPEED_UP = 6;
const MODEL = ["--model", "openai:stub", "--no-cache"];

export default async function measure() {
  if (spawnSync("redis-server", ["--version"]).status !== 0) {
    return [
      { what: "eight workers against one", value: "not measured, since redis-server is not installed", met: false },
    ];
  }
  const cwd = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  const redis = await startRedis(cwd);
  try {
    const many = await timeRun(WORKERS, redis.url, cwd);
    const one = await timeRun(1, redis.url, cwd);
    const speedUp = one.seconds / many.seconds;
    const differing = one.episodes.filter((line, index) => line !== many.episodes[index]).length;
    return [
      {
        what: `speed of ${WORKERS} workers over that of one`,
        value: `${speedUp.toFixed(1)}×`,
        target: `at least ${LEAST_SPEED_UP}×`,
        detail: `${one.episodes.length} episodes of 4 calls: ${many.seconds.toFixed(1)} s against ${one.seconds.toFixed(1)} s for the whole run command`,
        met: speedUp >= LEAST_SPEED_UP,
      },
      {
        what: "episodes that differ between the two runs",
        value: String(differing),
        target: "0",
        met: differing === 0,
      },
    ];
  } finally {
    redis.child.kill();
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** The workers are started afresh, and are waiting when the clock starts. */
async function timeRun(count, url, cwd) {
  const stubs = await Promise.all(Array.from({ length: count }, startStub));
  const starting = stubs.map((stub) =>
    startService(["worker", "--queue", url, ...MODEL, "--base-url", stub.url], { cwd }),
  );
  try {
    await Promise.all(starting);
    const out = join(cwd, `run-${count}`);
    const args = [
      "run",
      "--queue",
      url,
      ...MODEL,
      "--scenarios",
      "export-fills-disk",
      "--seeds",
      String(SEEDS),
      "--out",
      out,
    ];
    const started = performance.now();
    await promisify(execFile)(process.execPath, [MAIN, ...args], { cwd });
    const seconds = (performance.now() - started) / 1000;
    const lines = readFileSync(join(out, "episodes.jsonl"), "utf8").trim().split("\n");
    return {
      seconds,
      episodes: lines.map((line) => JSON.stringify({ ...JSON.parse(line), timing: undefined })).sort(),
    };
  } finally {
    await Promise.allSettled(starting.map(async (worker) => (await worker).stop()));
    for (const { server } of stubs) server.close().closeAllConnections();
  }
}

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function startRedis(cwd) {
  const spare = createServer();
  const port = await listen(spare);
  await once(spare.close(), "close");
  const child = spawn("redis-server", ["--bind", "127.0.0.1", "--port", String(port), "--save", ""], { cwd });
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => /ready to accept/i.test(text) && resolve());
    child.on("close", () => reject(new Error("redis-server did not start.")));
  });
  return { child, url: `redis://127.0.0.1:${port}` };
}

async function startStub() {
  let turn = Promise.resolve();
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    if (request.url !== "/v1/chat/completions") return response.writeHead(404).end("{}");
    turn = turn.then(() => sleep(CALL_MS));
    await turn;
    const usage = { prompt_tokens: Math.ceil(body.length / 4), completion_tokens: 20 };
    const choices = [{ message: { role: "assistant", ...replyTo(JSON.parse(body)) }, finish_reason: "stop" }];
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ choices, usage }));
  });
  return { server, url: `http://127.0.0.1:${await listen(server)}/v1` };
}

/** Two tool calls, a diagnosis, and the answer to the closing question. */
function replyTo({ messages, tools, response_format }) {
  if (response_format) return { content: '{"choice":"A","server":"db"}' };
  const call =
    messages.length < 6
      ? { name: tools[0].function.name, arguments: "{}" }
      : { name: "submit_diagnosis", arguments: '{"diagnosis":"A guess."}' };
  return { content: "", tool_calls: [{ id: "call", type: "function", function: call }] };
}
