import pLimit from "p-limit";
import type { Episode } from "../episode/score/episode.js";
import type { Breaker } from "./breaker.js";
import type { Manifest } from "./manifest.js";
import type { Offers } from "./offers.js";
import { type Job, jobKey } from "./plan.js";
import { readEpisodes } from "./read.js";
import { applyScorer, type Scorer, scorerHash } from "./scorer.js";
import type { Provided } from "./settings.js";
import { openStore } from "./store.js";

/** Plays any episode of its manifest, in this process or on workers. */
export interface Runner {
  manifest: Manifest;
  offers: Offers;
  /** How many episodes it may be given at once. */
  concurrency: number;
  play(job: Job, signal?: AbortSignal): Promise<Episode>;
  /** Absent for workers: each has its own, so that one bad machine does not stop the others. */
  breaker?: Breaker;
  /** Frees a model's workers for another run. */
  release?(model: string): Promise<void>;
  /** With a folder, it saves there the footprints of the servers that it started. */
  close(folder?: string): Promise<void>;
}

export function withScorer(runner: Runner, scorer: Scorer | undefined): Runner {
  return {
    ...runner,
    manifest: { ...runner.manifest, scorer: scorerHash(scorer) },
    play: async (job, signal) => applyScorer(await runner.play(job, signal), scorer),
  };
}

/** What a policy stands on: a run's fixed plan, or the gate's sequential procedure. */
export interface Executor {
  /** A finished episode is stored. One that ended in an error counts as failed instead. */
  has(job: Job): boolean;
  hasFailed(job: Job): boolean;
  /** How many finished episodes are stored. */
  count(): number;
  /** The stored episode, or one that is played when its turn comes. */
  episode(job: Job, signal: AbortSignal): Promise<Episode>;
  /** Stores an episode. A policy that plays ahead keeps only those that it counts. */
  keep(episode: Episode): void;
  /** Closes the runner too. */
  close(): Promise<void>;
}

/** Locks the folder. Without one, nothing is stored. */
export async function openExecutor(
  runner: Runner,
  folder: string | undefined,
  onLocked?: (folder: string) => void,
): Promise<Executor> {
  const opening = folder === undefined ? undefined : openStore(folder, runner.manifest, runner.offers, onLocked);
  const store = await opening?.catch(async (error: unknown) => {
    await runner.close();
    throw error;
  });
  const limit = pLimit(runner.concurrency);
  let stored: Promise<Map<string, Episode>> | undefined;
  return {
    has: (job) => store?.has(job) ?? false,
    hasFailed: (job) => store?.hasFailed(job) ?? false,
    count: () => store?.count() ?? 0,
    async episode(job, signal) {
      if (folder !== undefined && store?.has(job)) {
        stored ??= episodesByKey(folder);
        const found = (await stored).get(jobKey(job));
        if (found) return found;
      }
      return limit(async () => {
        // A script's episodes never wait, and would keep Ctrl-C from being heard.
        if (!signal.aborted) await new Promise(setImmediate);
        signal.throwIfAborted();
        // A signal of its own, so that the listeners which clients leave on it go with the episode.
        return runner.play(job, AbortSignal.any([signal]));
      });
    },
    keep: (episode) => store?.append(episode),
    close: () => runner.close(folder).finally(() => store?.close()),
  };
}

async function episodesByKey(folder: string): Promise<Map<string, Episode>> {
  const episodes = new Map<string, Episode>();
  for await (const episode of readEpisodes(folder)) episodes.set(jobKey(episode), episode);
  return episodes;
}

/** A scorer, and a model object with no digest, are known by their source, which does not show what they close over. */
export function hasUnhashedCode({ scorer, customModels }: Provided): boolean {
  return scorer !== undefined || [...(customModels?.values() ?? [])].some(({ digest }) => digest === undefined);
}
