// A real model's episodes on interleaved arms, in-process against Ollama.
import { basename, join } from "node:path";
import pLimit from "p-limit";
import { importLibrary, startRuntime } from "../build/model/in-process/library.js";
import { promptEncoder } from "../build/model/in-process/prompt.js";
import { modelOver } from "../build/model/model.js";
import { openBackend } from "../build/model/open.js";
import { sharedLength } from "../build/model/probe/prefix.js";
import { runTrial } from "../build/run/run.js";
import { loadSettings } from "../build/run/settings.js";
import { againstOllama, MODEL_SETTINGS, sum } from "./against-ollama.mjs";

const TRIAL = {
  scenarios: ["export-fills-disk", "heap-leak"],
  toolsets: ["naive", "compact"],
  seeds: 1,
  maxSteps: 4,
  maxOutputTokens: 160,
  concurrency: 1,
};
const EPISODES = TRIAL.scenarios.length * TRIAL.toolsets.length;
const TOKENS = "prompt tokens evaluated in-process, against the least possible";
const SECONDS = "seconds an episode in-process, against Ollama";

// The two take turns request by request, so that a machine whose speed drifts slows both alike.
const inTurn = pLimit(1);

const evaluated = ({ usage }) => usage.prompt - (usage.cached ?? 0);
const unread = ({ least }) => least;
const output = ({ usage }) => usage.output;

export default () =>
  againstOllama([TOKENS, SECONDS], async ({ file, specs, folder }) => {
    const played = await Promise.all(specs.map((spec, index) => play(spec, join(folder, String(index)))));
    const [here, served] = await withLeast(file, played);
    return [tokensRow(here, file), ...(served ? [secondsRow(here, served)] : [])];
  });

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
