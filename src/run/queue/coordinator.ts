import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../base/errors.js";
import { within } from "../../base/within.js";
import type { Episode } from "../../episode/score/episode.js";
import { differences, joinManifests } from "../compatibility.js";
import { uncoveredBy } from "../describe.js";
import { loadInputs, refuseNamesakes } from "../inputs.js";
import type { Manifest } from "../manifest.js";
import { folderFor, planJobs } from "../plan.js";
import type { RunHooks, RunResult } from "../run.js";
import type { Settings } from "../settings.js";
import { openStore, type Store } from "../store.js";
import { modelSpecs } from "../trial.js";
import { type Dispatch, dispatch } from "./dispatch.js";
import { modelLabel, type Order, recordingHash, VERSION } from "./protocol.js";
import { type Connection, connect, QueueError } from "./redis.js";

const POLL_MS = 100;
/** Long enough for Redis to restart. */
const REDIS_SILENCE_MS = 60_000;
const WITHDRAW_WITHIN_MS = 3000;

/** As `runTrial`, but workers play the episodes. This process opens no model and starts no server. */
export async function runOnQueue(settings: Settings, url: string, hooks: RunHooks = {}): Promise<RunResult> {
  const order = orderFor(settings);
  const models = modelSpecs(settings).map(modelLabel);
  refuseNamesakes(models, "models", "Run them into separate folders.");
  const warned = new Set<string>();
  const warnOnce = (text: string): void => {
    if (!warned.has(text)) hooks.warn?.(text);
    warned.add(text);
  };

  const connection = await connect(url);
  const dispatches = models.map((model) => dispatch(connection, model, order, warnOnce));
  const open = new Set(dispatches);
  const round = async (step: (each: Dispatch) => Promise<void>): Promise<void> => {
    await overRedis(connection, Promise.all([...open].map(step)), hooks.signal);
    if (open.size > 0) await sleep(POLL_MS, undefined, { signal: hooks.signal });
  };
  let store: Store | undefined;
  try {
    while (dispatches.some((each) => each.setup() === undefined)) await round((each) => each.listen());
    const reported = dispatches.flatMap((each) => each.setup()?.manifest ?? []);
    const manifest = manifestOf(reported, settings);
    const folder = folderFor(manifest, settings);
    store = await openStore(folder, manifest);
    hooks.start?.(folder);

    const tally = assignJobs(dispatches, manifest, store, settings, hooks);
    while (open.size > 0) {
      await round(async (each) => {
        await each.collect((episode) => open.has(each) && tally.take(episode));
        if (!each.isDone()) return each.listen();
        // At once, which frees this model's workers for another run.
        await each.withdraw();
        open.delete(each);
      });
    }
    return { folder, errors: tally.errors };
  } finally {
    const left = [...open];
    open.clear();
    await within(WITHDRAW_WITHIN_MS, Promise.allSettled(left.map((each) => each.withdraw())));
    connection.redis.disconnect();
    await store?.close();
  }
}

function orderFor(settings: Settings): Order {
  if (settings.record !== undefined) {
    throw new InputError("--record needs the servers on this machine, so it excludes --queue. Record in a local run.");
  }
  const { scenarios, toolsets } = loadInputs(settings);
  refuseNamesakes(
    toolsets.map(({ name }) => name),
    "tool sets",
    "Give each a name of its own.",
  );
  for (const toolset of toolsets) uncoveredBy(toolset, scenarios);
  const { temperature, contextSize, maxSteps, maxOutputTokens, calls, cache, crowd } = settings;
  return {
    format: 1,
    version: VERSION,
    scenarios: scenarios.map(({ name, hash }) => ({ name, hash })),
    toolsets: toolsets.map(({ name, hash }) => ({ name, hash })),
    settings: { temperature, contextSize, maxSteps, maxOutputTokens, calls, cache, crowd },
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

interface Tally {
  errors: number;
  take(episode: Episode | undefined): void;
}

function assignJobs(
  dispatches: Dispatch[],
  manifest: Manifest,
  store: Store,
  settings: Settings,
  hooks: RunHooks,
): Tally {
  const jobs = planJobs(manifest, settings.shard);
  const missing = jobs.filter((job) => !store.has(job));
  // Those that failed before go last, as in a local run.
  missing.sort((a, b) => Number(store.hasFailed(a)) - Number(store.hasFailed(b)));
  for (const [index, each] of dispatches.entries()) {
    each.assign(missing.filter((job) => job.model === manifest.models[index]?.name));
  }
  let done = jobs.length - missing.length;
  hooks.progress?.(done, jobs.length);
  const tally: Tally = {
    errors: 0,
    take(episode) {
      if (episode !== undefined) store.append(episode);
      if (episode === undefined || episode.ending === "error") tally.errors++;
      hooks.progress?.(++done, jobs.length, episode);
    },
  };
  return tally;
}

/** Commands wait for as long as Redis is away, so the limit and Ctrl-C are applied here. */
function overRedis({ address, explain }: Connection, work: Promise<unknown>, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: unknown): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      if (error === undefined) resolve();
      else reject(error);
    };
    const abort = (): void => settle(signal?.reason);
    const timer = setTimeout(
      () =>
        settle(
          new QueueError(`Redis at ${address} has not answered for ${REDIS_SILENCE_MS / 1000} s. Start it again.`),
        ),
      REDIS_SILENCE_MS,
    );
    work.then(
      () => settle(),
      (error: Error) =>
        settle(error.name === "ReplyError" ? new QueueError(`Redis at ${address} refused: ${explain(error)}`) : error),
    );
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort);
  });
}
