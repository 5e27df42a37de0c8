import { z } from "zod";
import { parseJson } from "../../base/json.js";
import type { Backend, ChatRequest } from "../backend.js";
import type { ResponseCache } from "../cache.js";
import { FormRefused } from "../http/server.js";
import { ModelError, type ModelSettings, type Weighing } from "../types.js";
import { weighOptions } from "./options.js";
import { readerOf } from "./reader.js";
import { NoProbabilities, type Prober, PromptTooLong } from "./types.js";

/** A weighing draws no sample, and no sampled reply has this seed. Lower it when a change gives other odds. */
const NO_SEED = -1;
/** From a gateway that passes on only some of llama-server's routes. */
const NO_SUCH_ROUTE = [401, 403, 404, 405, 501];

const oddsSchema = z.record(z.string(), z.number());

export interface Weigher {
  weigh(request: ChatRequest): Promise<Weighing | undefined>;
  isCached(request: ChatRequest): boolean;
}

/**
 * For the back ends that give exact probabilities and keep a prompt while its end changes. Ollama lists twenty tokens,
 * and for a model with a sliding window may read the whole conversation again at each fork.
 */
export function openWeigher(
  backend: Backend,
  spec: string,
  settings: ModelSettings,
  cache?: ResponseCache,
): Weigher | undefined {
  const isLlamaServer = backend.identity.backend === "openai" && backend.identity.digest !== undefined;
  if (!isLlamaServer && !("readReplies" in backend)) return undefined;
  const contextSize = Math.min(backend.contextSize ?? Infinity, settings.contextSize);
  const keyOf = (request: ChatRequest): string => cache?.keyOf({ ...request, seed: NO_SEED }) ?? "";
  let reader: Promise<Prober["read"]> | undefined;
  let refused = false;

  async function ask({ messages, schema = {}, signal }: ChatRequest): Promise<Weighing> {
    reader ??= readerOf(backend, spec, { ...settings, contextSize }, () => {});
    const replies = await (await reader)(messages, signal);
    const prober = { read: async () => replies, exact: true, temperature: settings.temperature };
    const { odds, cost } = await weighOptions(prober, { messages, schema, signal });
    const prompt = Math.max(contextSize - replies.room, cost.evaluatedTokens);
    return { odds, usage: { prompt, cached: prompt - cost.evaluatedTokens } };
  }

  return {
    async weigh(request) {
      const key = keyOf(request);
      const odds = oddsSchema.safeParse(parseJson(cache?.read(key)?.text ?? "")).data;
      if (odds !== undefined) return { odds, usage: {}, fromCache: true };
      if (refused) return undefined;
      try {
        const weighing = await ask(request);
        cache?.write(key, { text: JSON.stringify(weighing.odds), stop: "done", usage: weighing.usage });
        return weighing;
      } catch (error) {
        // A chat request finds a way round a strict template. An error here would lose just the episodes with evidence.
        if (error instanceof PromptTooLong || error instanceof FormRefused) return undefined;
        refused =
          error instanceof NoProbabilities ||
          (error instanceof ModelError && NO_SUCH_ROUTE.includes(error.status ?? 0));
        if (refused) return undefined;
        throw error;
      }
    },
    isCached: (request) => cache?.read(keyOf(request)) !== undefined,
  };
}
