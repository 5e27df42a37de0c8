import { InputError } from "../../base/errors.js";
import { type Probe, probeSchema } from "../../episode/probe/record.js";
import { type ProbeOptions, probeKey, probeTask } from "../../episode/probe/task.js";
import { openFileCache } from "../../model/cache.js";
import { type Prober, PromptTooLong } from "../../model/probe/types.js";
import type { ModelSettings } from "../../model/types.js";
import type { Task } from "../../scenario/task.js";
import type { Measure } from "./settings.js";

/** A name, tools and instructions. No tool runs, so they may be edited copies. */
export type Offer = ProbeOptions["provider"];

/** A model that is asked each question once: the answers stay in memory, and in the response cache. */
export interface Instrument extends Pick<Prober, "identity" | "exact" | "close"> {
  /** An answer that was already known costs nothing. */
  probe(task: Task, offer: Offer, by: Measure, signal?: AbortSignal): Promise<Probe>;
}

const FREE = { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 };

/** Closing the instrument closes the prober. */
export function instrumentOver(prober: Prober, settings: ModelSettings, warn: (text: string) => void): Instrument {
  const cache = settings.cache ? openFileCache(probeSchema, settings, warn) : undefined;
  const known = new Map<string, Probe>();
  const recall = (key: string): Probe | undefined => known.get(key) ?? cache?.read(key);
  return {
    identity: prober.identity,
    exact: prober.exact,
    async probe(task, provider, by, signal) {
      // Cached probes never wait, and would keep Ctrl-C from being heard.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
      const question = { prober, task, provider, by, signal };
      const key = probeKey(question);
      const toolset = provider.toolset.name;
      const earlier = recall(key) ?? (by === "choice" && choiceIn(recall(probeKey({ ...question, by: "call" }))));
      if (earlier) return { ...earlier, toolset, cost: FREE };
      const probe = await probeTask(question).catch((error: unknown) => {
        throw error instanceof PromptTooLong
          ? new InputError(`${toolset}, task ${task.name}: ${error.message}`)
          : error;
      });
      known.set(key, probe);
      cache?.write(key, probe);
      return probe;
    },
    async close() {
      await Promise.all([prober.close(), cache?.close()]);
    },
  };
}

/** In a row, so that the offer's prefix is evaluated once. */
export async function probeTasks(
  instrument: Instrument,
  { tasks, offer, by, signal }: { tasks: Task[]; offer: Offer; by: Measure; signal?: AbortSignal },
): Promise<Probe[]> {
  const probes: Probe[] = [];
  for (const task of tasks) probes.push(await instrument.probe(task, offer, by, signal));
  return probes;
}

/** A probe of the whole call begins with a probe of the choice. */
function choiceIn(probe: Probe | undefined): Probe | undefined {
  return probe && { ...probe, call: undefined, callEstimate: undefined, wrongCall: undefined };
}
