import type { z } from "zod";
import { InputError } from "../../base/errors.js";
import { hashOf } from "../../base/hash.js";
import { probeSubject, type Subject } from "../../episode/decisions/probe.js";
import { type Query, queryKey, type Reading, readingSchema, readReplies } from "../../episode/decisions/reading.js";
import type { DecisionName, DecisionProbe } from "../../episode/decisions/record.js";
import { type Probe, probeSchema } from "../../episode/probe/record.js";
import { type ProbeOptions, probeKey, probeTask } from "../../episode/probe/task.js";
import { type FileCache, openFileCache } from "../../model/cache.js";
import { type Prober, PromptTooLong } from "../../model/probe/types.js";
import type { ModelSettings } from "../../model/types.js";
import type { Task } from "../../scenario/task.js";
import type { Key } from "../../scenario/world/random.js";

/** A name, tools and instructions. No tool runs, so they may be edited copies. */
export type Offer = ProbeOptions["provider"];

/** A model that is asked each question once: the answers stay in memory, and in the response cache. */
export interface Instrument extends Pick<Prober, "identity" | "exact" | "close"> {
  /** An answer that was already known costs nothing. */
  probe(task: Task, offer: Offer, by: ProbeOptions["by"], signal?: AbortSignal): Promise<Probe>;
  /** Known by what the model reads, so an edit to a design costs only the steps whose prompts it changes. */
  decide(subject: Subject, decision: DecisionName, signal?: AbortSignal): Promise<DecisionProbe>;
}

const FREE = { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 };

/** Closing the instrument closes the prober. */
export function instrumentOver(prober: Prober, settings: ModelSettings, warn: (text: string) => void): Instrument {
  const probes = openMemory(probeSchema, settings, warn);
  const readings = openMemory(readingSchema, settings, warn);

  async function read(query: Query, key: Key, signal?: AbortSignal): Promise<Reading> {
    const exactKey = hashOf([
      prober.identity,
      prober.cacheScope,
      prober.temperature,
      prober.contextSize,
      queryKey(query),
    ]);
    // Worlds must not share a sample: an interval over them would not see its error.
    const sampledKey = hashOf([exactKey, key]);
    const earlier = readings.read(exactKey) ?? readings.read(sampledKey);
    if (earlier) return { ...earlier, cost: FREE };
    const reading = await readReplies(prober, query, key, signal);
    readings.write(reading.replies.some(({ sampled }) => sampled > 0) ? sampledKey : exactKey, reading);
    return reading;
  }

  return {
    identity: prober.identity,
    exact: prober.exact,
    async probe(task, provider, by, signal) {
      await heed(signal);
      const question = { prober, task, provider, by, signal };
      const key = probeKey(question);
      const toolset = provider.toolset.name;
      const stored = (other: ProbeOptions["by"]): Probe | undefined =>
        probes.read(probeKey({ ...question, by: other }));
      const earlier = probes.read(key) ?? (by === "choice" && choiceIn(stored("call") ?? stored("estimate")));
      if (earlier) return { ...earlier, toolset, cost: FREE };
      const probe = await probeTask(question).catch((error: unknown) => {
        throw error instanceof PromptTooLong
          ? new InputError(`${toolset}, task ${task.name}: ${error.message}`)
          : error;
      });
      probes.write(key, probe);
      return probe;
    },
    async decide(subject, decision, signal) {
      await heed(signal);
      const probe = await probeSubject(subject, decision, (query, key) => read(query, key, signal), signal);
      return { ...probe, model: prober.identity.name };
    },
    async close() {
      await Promise.all([prober.close(), probes.close(), readings.close()]);
    },
  };
}

function openMemory<T>(schema: z.ZodType<T>, settings: ModelSettings, warn: (text: string) => void): FileCache<T> {
  const cache = settings.cache ? openFileCache(schema, settings, warn) : undefined;
  const known = new Map<string, T>();
  return {
    read: (key) => known.get(key) ?? cache?.read(key),
    write(key, value) {
      known.set(key, value);
      cache?.write(key, value);
    },
    close: async () => cache?.close(),
  };
}

/** Work that asks no model never waits, and would keep Ctrl-C from being heard. */
export async function heed(signal: AbortSignal | undefined): Promise<void> {
  await new Promise(setImmediate);
  signal?.throwIfAborted();
}

/** A probe of the whole call begins with a probe of the choice. */
function choiceIn(probe: Probe | undefined): Probe | undefined {
  return probe && { ...probe, call: undefined, callEstimate: undefined, wrongCall: undefined };
}
