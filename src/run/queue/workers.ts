import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../base/errors.js";
import { within } from "../../base/within.js";
import type { Episode } from "../../episode/score/episode.js";
import { NO_TOKENS } from "../../episode/score/tokens.js";
import { groupOf } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import { differences, joinManifests } from "../compatibility.js";
import type { Runner } from "../executor.js";
import { checkInputs, type Inputs, refuseNamesakes } from "../inputs.js";
import type { Manifest } from "../manifest.js";
import { modelSpecs } from "../models.js";
import type { Job } from "../plan.js";
import type { Settings } from "../settings.js";
import { type Dispatch, dispatch } from "./dispatch.js";
import { QueueError } from "./error.js";
import { modelLabel, type Order, recordingHash, VERSION } from "./protocol.js";
import { type Connection, connect } from "./redis.js";

const POLL_MS = 100;
/** Long enough for Redis to restart. */
const REDIS_SILENCE_MS = 60_000;
const WITHDRAW_WITHIN_MS = 3000;

/** A runner whose episodes are played by workers. It is ready once one worker of each model has answered. */
export async function openWorkers(
  inputs: Inputs,
  settings: Settings,
  warn: (text: string) => void,
  { queue, gate, signal }: { queue: string; gate?: Order["gate"]; signal?: AbortSignal },
): Promise<Runner> {
  const order = orderFor(inputs, settings, gate);
  const labels = modelSpecs(settings).map(modelLabel);
  refuseNamesakes(labels, "models", "Run them into separate folders.");
  const warned = new Set<string>();
  const warnOnce = (text: string): void => {
    if (!warned.has(text)) warn(text);
    warned.add(text);
  };

  const connection = await connect(queue);
  const dispatches = labels.map((label) => dispatch(connection, label, order, warnOnce));
  const open = new Set(dispatches);
  const stop = new AbortController();
  const ended = signal ? AbortSignal.any([signal, stop.signal]) : stop.signal;
  let polling: Promise<unknown[]> | undefined;
  const round = async (): Promise<void> => {
    polling = Promise.all([...open].map((each) => each.poll()));
    await overRedis(connection, polling, ended);
    await sleep(POLL_MS, undefined, { signal: ended });
  };
  const withdraw = async (some: Dispatch[]): Promise<void> => {
    const left = some.filter((each) => open.delete(each));
    // A round that is under way could post the order again.
    const withdrawing = Promise.allSettled([polling]).then(() =>
      Promise.allSettled(left.map((each) => each.withdraw())),
    );
    if (left.length > 0) await within(WITHDRAW_WITHIN_MS, withdrawing);
  };
  const close = async (): Promise<void> => {
    stop.abort();
    await withdraw(dispatches);
    connection.redis.disconnect();
  };

  try {
    while (dispatches.some((each) => each.ready() === undefined)) await round();
    const answers = dispatches.flatMap((each) => each.ready() ?? []);
    const manifest = manifestOf(
      answers.map(({ setup }) => setup.manifest),
      settings,
    );
    const dispatchOf = (model: string): Dispatch[] => dispatches.filter((_, at) => manifest.models[at]?.name === model);
    const waiting = new Set<(reason: unknown) => void>();
    void (async (): Promise<never> => {
      for (;;) await round();
    })().catch((error: unknown) => {
      stop.abort(error);
      for (const reject of waiting) reject(ended.reason);
    });
    return {
      manifest,
      offers: answers[0]?.offers ?? [],
      concurrency: Infinity,
      play: (job, own) =>
        new Promise((resolve, reject) => {
          ended.throwIfAborted();
          const abort = (): void => reject(own?.reason);
          own?.addEventListener("abort", abort);
          waiting.add(reject);
          dispatchOf(job.model)[0]?.assign(job, (outcome) => {
            own?.removeEventListener("abort", abort);
            waiting.delete(reject);
            resolve(typeof outcome === "string" ? lostEpisode(job, inputs.scenarios, outcome) : outcome);
          });
        }),
      release: (model) => withdraw(dispatchOf(model)),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function orderFor(inputs: Inputs, settings: Settings, gate: Order["gate"]): Order {
  if (settings.record !== undefined) {
    throw new InputError("--record needs the servers on this machine, so it excludes --queue. Record in a local run.");
  }
  if (settings.customModels?.size) throw new InputError("Workers cannot use a model object. Name their model.");
  if (!gate) checkInputs(inputs);
  const { temperature, contextSize, growContext, maxSteps, maxOutputTokens, calls, cache, crowd } = settings;
  return {
    format: 1,
    version: VERSION,
    scenarios: inputs.scenarios.map(({ name, hash }) => ({ name, hash })),
    toolsets: inputs.toolsets.map(({ name, hash }) => ({ name, hash })),
    settings: { temperature, contextSize, growContext, maxSteps, maxOutputTokens, calls, cache, crowd },
    gate,
    recording: recordingHash(settings.replay),
  };
}

/** One manifest from each model's. */
function manifestOf(reported: Manifest[], { seeds, firstSeed }: Settings): Manifest {
  const names = reported.flatMap(({ models }) => models.map(({ name }) => name));
  refuseNamesakes(names, "models", "Run them into separate folders.");
  const joined = reported.reduce((sofar, next) => {
    const found = differences(sofar, next);
    if (found.length > 0) throw new InputError(`The workers of two models disagree: ${found.join("; ")}.`);
    return joinManifests(sofar, next);
  });
  return { ...joined, seeds: Array.from({ length: seeds }, (_, index) => firstSeed + index) };
}

function lostEpisode(job: Job, scenarios: Scenario[], error: string): Episode {
  return {
    ...job,
    ...groupOf(scenarios.find(({ name }) => name === job.scenario) as Scenario),
    ...{ ending: "error", error, solved: false, lucky: false, steps: 0, calls: [], transcript: [] },
    tokens: NO_TOKENS,
    timing: { seconds: 0, cacheHits: 0, promptTokens: 0, cachedTokens: 0 },
  };
}

/** Commands wait for as long as Redis is away, so the limit and Ctrl-C are applied here. */
async function overRedis(
  { address, explain }: Connection,
  work: Promise<unknown[]>,
  signal: AbortSignal,
): Promise<void> {
  const answered = await within(REDIS_SILENCE_MS, work, signal).catch((error?: Error) => {
    throw error?.name === "ReplyError" ? new QueueError(`Redis at ${address} refused: ${explain(error)}`) : error;
  });
  if (!answered)
    throw new QueueError(`Redis at ${address} has not answered for ${REDIS_SILENCE_MS / 1000} s. Start it again.`);
}
