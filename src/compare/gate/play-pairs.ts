import { LONGEST_TIMER_MS } from "../../base/within.js";
import type { Episode } from "../../episode/score/episode.js";
import { ModelError } from "../../model/types.js";
import type { Executor } from "../../run/executor.js";
import type { Job } from "../../run/plan.js";
import { QueueError } from "../../run/queue/error.js";
import type { Sides } from "../../run/sides/load.js";
import { ServerError } from "../../tools/mcp/types.js";
import {
  type Decision,
  type Draw,
  giveUp,
  likelyDraws,
  type Rules,
  record,
  type State,
  start,
  step,
} from "./procedure.js";
import type { Side } from "./tally.js";

type Episodes = Sides<Episode>;

export interface PlayOptions {
  rules: Rules;
  concurrency: number;
  maxTimeMs: number;
  signal?: AbortSignal;
  executor: Pick<Executor, "has" | "episode" | "keep">;
  jobFor(side: keyof Episodes, draw: Draw): Job;
  /** Called for the pairs that count, in the order in which they were drawn. */
  onPair(episodes: Episodes, state: State): void;
}

export interface Played {
  decision: Decision;
  state: State;
  resumed: number;
  lastError?: string;
}

/** Plays ahead as far as `concurrency` allows but counts pairs in order, so the verdict does not depend on it. */
export async function playPairs(options: PlayOptions): Promise<Played> {
  const stop = new AbortController();
  const signal = AbortSignal.any([stop.signal, ...(options.signal ? [options.signal] : [])]);
  const deadline = performance.now() + options.maxTimeMs;
  const timer = setTimeout(() => stop.abort(), Math.min(options.maxTimeMs, LONGEST_TIMER_MS));
  const { executor, jobFor } = options;
  const running = new Set<Promise<Episode>>();
  const started = new Map<string, Promise<[Episode, Episode]>>();
  const keyOf = (draw: Draw): string => `${draw.seed} ${draw.scenario}`;

  function playSide(side: keyof Episodes, draw: Draw): Promise<Episode> {
    const episode = executor.episode(jobFor(side, draw), signal);
    running.add(episode);
    const forget = (): boolean => running.delete(episode);
    episode.then(forget, forget);
    return episode;
  }

  function playPair(draw: Draw): Promise<[Episode, Episode]> {
    const pair = started.get(keyOf(draw)) ?? Promise.all([playSide("base", draw), playSide("head", draw)]);
    // A failure matters only if the pair's turn comes.
    pair.catch(() => {});
    started.set(keyOf(draw), pair);
    return pair;
  }

  let state = start(options.rules);
  let resumed = 0;
  let lastError: string | undefined;
  try {
    for (;;) {
      const next = step(state);
      if ("verdict" in next) {
        // Pairs played ahead are left to finish and reach the cache, or the next gate would ask the model for them again.
        await Promise.allSettled(running);
        return { decision: next, state, resumed, lastError };
      }
      // Episodes that never wait would starve the timer.
      if (performance.now() >= deadline) stop.abort();
      signal.throwIfAborted();
      for (const draw of likelyDraws(state, Math.ceil(options.concurrency / 2))) playPair(draw);
      const [base, head] = await playPair(next);
      started.delete(keyOf(next));
      if (executor.has(base) && executor.has(head)) resumed++;
      executor.keep(base);
      executor.keep(head);
      lastError = head.error ?? base.error ?? lastError;
      state = record(state, next, { base: sideOf(base), head: sideOf(head) });
      options.onPair({ base, head }, state);
    }
  } catch (error) {
    options.signal?.throwIfAborted();
    if (stop.signal.aborted) return { decision: giveUp(state, "max_time"), state, resumed, lastError };
    if (!(error instanceof ModelError || error instanceof ServerError || error instanceof QueueError)) throw error;
    return { decision: { verdict: "error", reason: "errors" }, state, resumed, lastError: error.message };
  } finally {
    clearTimeout(timer);
    stop.abort();
    await Promise.allSettled(running);
  }
}

function sideOf({ solved, ending, calls }: Episode): Side {
  const unrecorded = calls.filter(({ notRun }) => notRun === "not_recorded").length;
  return { solved, error: ending === "error", calls: calls.length, unrecorded };
}
