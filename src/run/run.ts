import { randomUUID } from "node:crypto";
import type { Episode } from "../episode/score/episode.js";
import type { Model } from "../model/types.js";
import { type Executor, hasUnhashedCode, openExecutor, type Runner, withScorer } from "./executor.js";
import { loadInputs } from "./inputs.js";
import { folderFor, type Job, planJobs } from "./plan.js";
import { judgedMetricsOf } from "./primary.js";
import type { Settings } from "./settings.js";
import { openTrial } from "./trial.js";

export interface RunHooks {
  warn?(text: string): void;
  /** Called once the folder is locked, before any episode. */
  start?(folder: string): void;
  progress?(done: number, total: number, episode?: Episode): void;
  signal?: AbortSignal;
  /** Open already, in place of those that the settings name. The run closes them. */
  models?: Model[];
  /** The address of a Redis, whose workers play the episodes. This process then opens no model and starts no server. */
  queue?: string;
}

export interface RunResult {
  folder: string;
  /** Episodes that a model or server failed. The same run plays them again. */
  errors: number;
}

/** Plays every episode that the run's folder does not hold yet. */
export async function runTrial(settings: Settings, hooks: RunHooks = {}): Promise<RunResult> {
  const { models, queue, signal, warn = () => {} } = hooks;
  const inputs = loadInputs(settings);
  judgedMetricsOf(inputs.scenarios, settings.primary);
  const opened =
    queue === undefined
      ? await openTrial(inputs, settings, warn, { models, signal })
      : await (await import("./queue/workers.js")).openWorkers(inputs, settings, warn, { queue, signal });
  const runner = withScorer(
    { ...opened, manifest: { ...opened.manifest, primary: settings.primary } },
    settings.scorer,
  );
  // Equal inputs name one folder, and that must not resume the episodes of other code.
  const unique = settings.out === undefined && hasUnhashedCode(settings) ? `_${randomUUID().slice(0, 8)}` : "";
  const folder = folderFor(runner.manifest, settings) + unique;
  const executor = await openExecutor(runner, signal?.aborted ? undefined : folder);
  try {
    signal?.throwIfAborted();
    hooks.start?.(folder);
    return { folder, errors: await playPlan(planJobs(runner.manifest, settings.shard), runner, executor, hooks) };
  } finally {
    await executor.close();
  }
}

async function playPlan(jobs: Job[], runner: Runner, executor: Executor, hooks: RunHooks): Promise<number> {
  // Those that failed before go last, or a few that always fail would keep every later one from being played.
  const missing = jobs
    .filter((job) => !executor.has(job))
    .sort((a, b) => Number(executor.hasFailed(a)) - Number(executor.hasFailed(b)));
  const stop = new AbortController();
  const signal = hooks.signal ? AbortSignal.any([stop.signal, hooks.signal]) : stop.signal;
  let done = jobs.length - missing.length;
  let errors = 0;
  hooks.progress?.(done, jobs.length);

  const play = async (job: Job): Promise<void> => {
    const episode = await executor.episode(job, signal);
    executor.keep(episode);
    if (episode.ending === "error") errors++;
    hooks.progress?.(++done, jobs.length, episode);
    const down = runner.breaker?.(episode);
    if (down) throw down;
  };
  const playing = missing.map((job) => play(job).catch((error) => stop.abort(error)));
  await Promise.all(
    runner.manifest.models.map(async ({ name }) => {
      await Promise.all(playing.filter((_, index) => missing[index]?.model === name));
      await runner.release?.(name);
    }),
  );
  signal.throwIfAborted();
  return errors;
}
