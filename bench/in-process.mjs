// A real model in-process against the same file in a freshly started Ollama: episodes on interleaved arms, then probes.
//   BENCH_MODEL=FILE.gguf BENCH_OLLAMA_MODEL=NAME npm run bench -- in-process
// Both use every core. If you set TOOLTRIAL_THREADS, give Ollama's model the same num_thread.
// Leave Ollama 0.24 at its defaults: flash attention gains it nothing on a CPU, and OLLAMA_MULTIUSER_CACHE crashes it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import pLimit from "p-limit";
import { probeTask } from "../build/episode/probe/task.js";
import { importLibrary, startRuntime } from "../build/model/in-process/library.js";
import { promptEncoder } from "../build/model/in-process/prompt.js";
import { modelOver } from "../build/model/model.js";
import { openBackend } from "../build/model/open.js";
import { openProber } from "../build/model/probe/open.js";
import { sharedLength } from "../build/model/probe/prefix.js";
import { runTrial } from "../build/run/run.js";
import { loadSettings } from "../build/run/settings.js";
import { loadScenarios } from "../build/scenario/load.js";
import { loadToolsets } from "../build/tools/load.js";
import { openToolset } from "../build/tools/open.js";

const TRIAL = {
  scenarios: ["export-fills-disk", "heap-leak"],
  toolsets: ["naive", "compact"],
  seeds: 1,
  maxSteps: 4,
  maxOutputTokens: 160,
  concurrency: 1,
};
// One context size for both parts, or Ollama would load the model again.
const MODEL_SETTINGS = { contextSize: 4096, cache: false };
/** Every third of the 40 tasks, which are grouped by tool. */
const PROBED_EVERY = 3;
const EPISODES = TRIAL.scenarios.length * TRIAL.toolsets.length;
const TOKENS = "prompt tokens evaluated in-process, against the least possible";
const SECONDS = "seconds an episode in-process, against Ollama";
const PROBES = "seconds a probe in-process, against Ollama";

// The two take turns request by request, so that a machine whose speed drifts slows both alike.
const inTurn = pLimit(1);

const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const evaluated = ({ usage }) => usage.prompt - (usage.cached ?? 0);
const unread = ({ least }) => least;
const output = ({ usage }) => usage.output;

export default async function* () {
  const { BENCH_MODEL: file, BENCH_OLLAMA_MODEL: peer } = process.env;
  const unmeasured = (rows, fix) => rows.map((what) => ({ what, value: `not measured: set ${fix}` }));
  if (!file) return yield* unmeasured([TOKENS, SECONDS, PROBES], "BENCH_MODEL to a GGUF file");

  const folder = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  try {
    const specs = [`gguf:${file}`, ...(peer ? [`ollama:${peer}`] : [])];
    const played = await Promise.all(specs.map((spec, index) => play(spec, join(folder, String(index)))));
    const [here, served] = await withLeast(file, played);
    yield tokensRow(here, file);
    if (!peer) return yield* unmeasured([SECONDS, PROBES], "BENCH_OLLAMA_MODEL to its name there");
    yield secondsRow(here, served);
    yield probesRow(...(await probe(specs, folder)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Plays the trial as `run` does, with prompted calls, and returns every request with its reply and its time. */
async function play(spec, folder) {
  const settings = loadSettings({ ...TRIAL, ...MODEL_SETTINGS, out: join(folder, "run"), cacheDir: folder });
  const backend = await openBackend(spec, settings, console.error);
  try {
    // Loading the weights is no part of an episode.
    await inTurn(() => backend.chat({ messages: [{ role: "user", text: "Reply with only the word ok." }], seed: 0 }));
    const requests = [];
    const timed = async (request, isEnough) => {
      const started = performance.now();
      const reply = await backend.chat(request, isEnough);
      requests.push({ ...reply, messages: request.messages, seconds: (performance.now() - started) / 1000 });
      return reply;
    };
    const chat = (request, isEnough) => inTurn(timed, request, isEnough);
    const { errors } = await runTrial(settings, { models: [modelOver({ ...backend, chat }, "prompted", settings)] });
    if (errors > 0) throw new Error(`${spec} failed in ${errors} episodes.`);
    return requests.filter(({ usage }) => usage.output !== undefined);
  } finally {
    await backend.close();
  }
}

/** Probes the same tasks by call on each model in turn. The first probe reads the tools' definitions. */
async function probe(specs, cacheDir) {
  const settings = loadSettings({ ...MODEL_SETTINGS, cacheDir });
  const fixture = (name) => fileURLToPath(new URL(`probe-calibration/${name}`, import.meta.url));
  const tasks = loadScenarios([fixture("tasks.yaml")]).filter((_, index) => index % PROBED_EVERY === 0);
  const provider = await openToolset(loadToolsets([fixture("tickets.json")])[0], settings);
  const sides = [];
  try {
    for (const spec of specs) {
      const prober = await openProber(spec, settings, console.error);
      sides.push({ prober, probes: [] });
      // Loads the weights.
      await (await prober.read([{ role: "user", text: "Hello." }])).next([], { width: 1, likely: "" });
    }
    for (const task of tasks) {
      for (const { prober, probes } of sides) probes.push(await probeTask({ prober, task, provider, by: "call" }));
    }
    return sides.map(({ probes }) => probes);
  } finally {
    await Promise.all([provider.close(), ...sides.map(({ prober }) => prober.close())]);
  }
}

/**
 * The tokens of each prompt that no earlier prompt began with, and those that the one just before did not, which is
 * all that Ollama keeps. What the model wrote itself counts as read.
 */
async function withLeast(file, sides) {
  const { llama } = await startRuntime(await importLibrary());
  const vocabulary = await llama.loadModel({ modelPath: file, vocabOnly: true });
  const encode = promptEncoder(vocabulary, basename(file), () => {});
  const counted = sides.map((requests) => {
    const seen = [];
    return requests.map((request) => {
      const { tokens } = encode(request.messages);
      const known = Math.max(0, ...seen.map((earlier) => sharedLength(earlier, tokens)));
      const sinceLast = tokens.length - sharedLength(seen.at(-1) ?? [], tokens);
      seen.push([...tokens, ...vocabulary.tokenize(request.text)]);
      return { ...request, least: tokens.length - known, sinceLast };
    });
  });
  await llama.dispose();
  return counted;
}

function tokensRow(here, file) {
  const least = sum(here, unread);
  const ratio = sum(here, evaluated) / least;
  const whole = sum(here, ({ usage }) => usage.prompt) / least;
  return {
    what: TOKENS,
    value: `${ratio.toFixed(2)}×`,
    target: "at most 1.15×",
    detail:
      `${sum(here, evaluated)} against ${least}, over ${here.length} requests in ${EPISODES} episodes of ` +
      `${basename(file)}; every prompt whole would be ${whole.toFixed(1)}×`,
    met: ratio <= 1.15,
  };
}

function probesRow(here, served) {
  const mean = (probes, of) => sum(probes, of) / probes.length;
  const each = (probes) => mean(probes, ({ cost }) => cost.seconds);
  const ratio = each(here) / each(served);
  const percent = (probes, end) => `${(100 * mean(probes, ({ call }) => call[end])).toFixed(1)}%`;
  const found = (probes) =>
    `${percent(probes, "low")} to ${percent(probes, "high")} in ${sum(probes, ({ cost }) => cost.evaluatedTokens)} tokens`;
  return {
    what: PROBES,
    value: `${each(here).toFixed(1)} s against ${each(served).toFixed(1)} s, ${ratio.toFixed(2)}×`,
    target: "at most 0.5×",
    detail:
      `${here.length} tasks; ${(each(here.slice(1)) / each(served.slice(1))).toFixed(2)}× without the first, which reads ` +
      `the definitions; right calls: in-process ${found(here)}, Ollama ${found(served)}`,
    met: ratio <= 0.5,
  };
}

/** The two sample different replies, so Ollama's time is scaled to the requests and replies of the in-process episodes. */
function secondsRow(here, served) {
  const readByOllama = ({ sinceLast }) => sinceLast;
  const cost = costOfTokens(served, readByOllama);
  const work = (requests, read) =>
    sum(requests, (request) => cost.read * read(request) + cost.written * output(request));
  const each = (requests) => sum(requests, ({ seconds }) => seconds) / EPISODES;
  const scaledTo = (read) => (each(served) * work(here, read)) / work(served, readByOllama);
  const ratio = each(here) / scaledTo(readByOllama);
  const played = (requests, read) => {
    const { read: reading, written } = costOfTokens(requests, read);
    return (
      `${each(requests).toFixed(1)} s an episode, ${sum(requests, read)} tokens read at ${(1000 * reading).toFixed(1)} ms ` +
      `and ${sum(requests, output)} written at ${(1000 * written).toFixed(1)} ms`
    );
  };
  return {
    what: SECONDS,
    value: `${each(here).toFixed(1)} s against ${scaledTo(readByOllama).toFixed(1)} s for the same work, ${ratio.toFixed(2)}×`,
    target: "at most 0.85×",
    detail:
      `${(each(here) / scaledTo(unread)).toFixed(2)}× if Ollama kept every arm's prefix too; ` +
      `as played: in-process ${played(here, evaluated)}; Ollama ${played(served, readByOllama)}`,
    met: ratio <= 0.85,
  };
}

/** Seconds for a token read and for one written, by least squares. */
function costOfTokens(requests, read) {
  const dot = (a, b) => sum(requests, (request) => a(request) * b(request));
  const time = ({ seconds }) => seconds;
  const [rr, rw, ww] = [dot(read, read), dot(read, output), dot(output, output)];
  const [rt, wt] = [dot(read, time), dot(output, time)];
  return { read: (rt * ww - wt * rw) / (rr * ww - rw * rw), written: (wt * rr - rt * rw) / (rr * ww - rw * rw) };
}
