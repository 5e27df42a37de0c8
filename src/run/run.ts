import pLimit from "p-limit";
import type { Episode } from "../episode/score/episode.js";
import { type Model, ModelError } from "../model/types.js";
import { loadInputs } from "./inputs.js";
import { folderFor, type Job, planJobs } from "./plan.js";
import type { Settings } from "./settings.js";
import { openStore, type Store } from "./store.js";
import { openTrial, type Trial } from "./trial.js";

export interface RunHooks {
  warn?(text: string): void;
  /** Called once the folder is locked, before any episode. */
  start?(folder: string): void;
  progress?(done: number, total: number, episode?: Episode): void;
  signal?: AbortSignal;
  /** Open already, in place of those that the settings name. The run closes them. */
  models?: Model[];
}

export interface RunResult {
  folder: string;
  /** Episodes that a model or server failed. The same run plays them again. */
  errors: number;
}

/** An arm that fails this often in a row is taken to be down. */
export const MAX_FAILURES_IN_A_ROW = 5;

/** Plays every episode that the run's folder does not hold yet. */
export async function runTrial(settings: Settings, hooks: RunHooks = {}): Promise<RunResult> {
  const { models, signal } = hooks;
  const trial = await openTrial(loadInputs(settings), settings, hooks.warn ?? (() => {}), { models, signal });
  const folder = folderFor(trial.manifest, settings);
  let store: Store | undefined;
  try {
    signal?.throwIfAborted();
    store = await openStore(folder, trial.manifest);
    hooks.start?.(folder);
    const errors = await playAll(trial, store, planJobs(trial.manifest, settings.shard), settings.concurrency, hooks);
    return { folder, errors };
  } finally {
    try {
      await trial.close();
      if (store) trial.saveFootprints(folder);
    } finally {
      await store?.close();
    }
  }
}

async function playAll(trial: Trial, store: Store, jobs: Job[], concurrency: number, hooks: RunHooks): Promise<number> {
  const missing = jobs.filter((job) => !store.has(job));
  // Those that failed before go last, or a few that always fail would keep every later one from being played.
  const queue = [...missing.filter((job) => !store.hasFailed(job)), ...missing.filter((job) => store.hasFailed(job))];
  const stop = new AbortController();
  const signal = hooks.signal ? AbortSignal.any([stop.signal, hooks.signal]) : stop.signal;
  const failuresInARow = new Map<string, number>();
  let done = jobs.length - missing.length;
  let errors = 0;
  hooks.progress?.(done, jobs.length);

  const play = async (job: Job): Promise<void> => {
    // A script's episodes never wait, and would keep Ctrl-C from being heard.
    await new Promise(setImmediate);
    signal.throwIfAborted();
    // A signal of its own, so that the listeners which clients leave on it go with the episode.
    const episode = await trial.play(job, AbortSignal.any([signal]));
    store.append(episode);
    hooks.progress?.(++done, jobs.length, episode);

    const arm = JSON.stringify([job.toolset, job.model]);
    const failures = episode.ending === "error" ? (failuresInARow.get(arm) ?? 0) + 1 : 0;
    failuresInARow.set(arm, failures);
    if (failures > 0) errors++;
    if (failures >= MAX_FAILURES_IN_A_ROW) {
      throw new ModelError(`Stopped after ${failures} episodes of ${job.toolset} failed in a row: ${episode.error}`);
    }
  };
  await pLimit(concurrency).map(queue, (job) =>
    signal.aborted ? undefined : play(job).catch((error) => stop.abort(error)),
  );
  signal.throwIfAborted();
  return errors;
}
