// Four interleaved arms on a real model: the prompt tokens that are evaluated in-process, and the time against
// Ollama. BENCH_MODEL is a GGUF file; BENCH_OLLAMA_MODEL is the same file's name in a fresh Ollama at OLLAMA_HOST.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import pLimit from "p-limit";
import { importLibrary, startRuntime } from "../build/model/in-process/library.js";
import { promptEncoder } from "../build/model/in-process/prompt.js";
import { modelOver } from "../build/model/model.js";
import { openBackend } from "../build/model/open.js";
import { sharedLength } from "../build/model/probe/prefix.js";
import { runTrial } from "../build/run/run.js";
import { loadSettings } from "../build/run/settings.js";

const TRIAL = {
  scenarios: ["export-fills-disk", "heap-leak"],
  toolsets: ["naive", "compact", "compact-unix-time", "compact-one-line"],
  seeds: 1,
  maxSteps: 5,
  maxOutputTokens: 160,
  concurrency: 1,
  cache: false,
};
const EPISODES = TRIAL.scenarios.length * TRIAL.toolsets.length;
const TOKENS = "prompt tokens evaluated in-process, against the least possible";
const SECONDS = "seconds an episode in-process, against Ollama";

// The two take turns request by request, so that a machine whose speed drifts slows both alike.
const inTurn = pLimit(1);

const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const evaluated = ({ usage }) => usage.prompt - (usage.cached ?? 0);
const unread = ({ least }) => least;
const output = ({ usage }) => usage.output;

export default async function () {
  const { BENCH_MODEL: file, BENCH_OLLAMA_MODEL: peer } = process.env;
  if (!file) return [TOKENS, SECONDS].map((what) => ({ what, value: "not measured: set BENCH_MODEL to a GGUF file" }));

  const played = await Promise.all([play(`gguf:${file}`), peer && play(`ollama:${peer}`)]);
  const here = await withLeast(file, played[0]);
  const least = sum(here, (request) => request.least);
  const ratio = sum(here, evaluated) / least;
  const whole = sum(here, ({ usage }) => usage.prompt) / least;
  const tokensRow = {
    what: TOKENS,
    value: `${ratio.toFixed(2)}×`,
    target: "at most 1.15×",
    detail:
      `${sum(here, evaluated)} against ${least}, over ${here.length} requests in ${EPISODES} episodes of ` +
      `${basename(file)}; every prompt whole would be ${whole.toFixed(1)}×`,
    met: ratio <= 1.15,
  };
  if (!peer) return [tokensRow, { what: SECONDS, value: "not measured: set BENCH_OLLAMA_MODEL to its name there" }];
  return [tokensRow, secondsRow(here, await withLeast(file, played[1]))];
}

/** Plays the trial as `run` does, with prompted calls, and returns every request with its reply and its time. */
async function play(spec) {
  const folder = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  try {
    const settings = loadSettings({ ...TRIAL, out: join(folder, "run"), cacheDir: folder });
    const backend = await openBackend(spec, settings, console.error);
    // Loading the weights is no part of an episode.
    await inTurn(() => backend.chat({ messages: [{ role: "user", text: "Reply with only the word ok." }], seed: 0 }));
    const requests = [];
    const timed = async (request) => {
      const started = performance.now();
      const reply = await backend.chat(request);
      requests.push({ ...reply, messages: request.messages, seconds: (performance.now() - started) / 1000 });
      return reply;
    };
    const chat = (request) => inTurn(timed, request);
    const { errors } = await runTrial(settings, { models: [modelOver({ ...backend, chat }, "prompted", settings)] });
    if (errors > 0) throw new Error(`${spec} failed in ${errors} episodes.`);
    return requests.filter(({ usage }) => usage.output !== undefined);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The tokens of each prompt that no earlier prompt began with. What the model wrote itself counts as read. */
async function withLeast(file, requests) {
  const { llama } = await startRuntime(await importLibrary());
  const vocabulary = await llama.loadModel({ modelPath: file, vocabOnly: true });
  const encode = promptEncoder(vocabulary, basename(file), () => {});
  const seen = [];
  const counted = requests.map((request) => {
    const { tokens } = encode(request.messages);
    const known = Math.max(0, ...seen.map((earlier) => sharedLength(earlier, tokens)));
    seen.push([...tokens, ...vocabulary.tokenize(request.text)]);
    return { ...request, least: tokens.length - known };
  });
  await llama.dispose();
  return counted;
}

/** The two sample different replies, so Ollama's time is scaled to the work of the in-process episodes. */
function secondsRow(here, served) {
  const cost = costOfTokens(served);
  const work = (requests) => sum(requests, (request) => cost.read * unread(request) + cost.written * output(request));
  const each = (requests) => sum(requests, ({ seconds }) => seconds) / EPISODES;
  const scaled = (each(served) * work(here)) / work(served);
  const played = (requests) =>
    `${each(requests).toFixed(1)} s an episode, ${sum(requests, unread)} new tokens to read and ${sum(requests, output)} written`;
  return {
    what: SECONDS,
    value: `${each(here).toFixed(1)} s against ${scaled.toFixed(1)} s for the same work, ${(each(here) / scaled).toFixed(2)}×`,
    target: "at most 1×",
    detail: `as played: in-process ${played(here)}; Ollama ${played(served)}`,
    met: each(here) <= scaled,
  };
}

/** Seconds for a new prompt token and for one written, by least squares. Ollama does not say what it read again. */
function costOfTokens(requests) {
  const dot = (a, b) => sum(requests, (request) => a(request) * b(request));
  const time = ({ seconds }) => seconds;
  const [rr, rw, ww] = [dot(unread, unread), dot(unread, output), dot(output, output)];
  const [rt, wt] = [dot(unread, time), dot(output, time)];
  return { read: (rt * ww - wt * rw) / (rr * ww - rw * rw), written: (wt * rr - rt * rw) / (rr * ww - rw * rw) };
}
