import { openBackend } from "../open.js";
import type { ModelSettings } from "../types.js";
import { readerOf } from "./reader.js";
import { NoProbabilities, type Prober } from "./types.js";

/** Connects to the model that a spec names. Nothing is evaluated until a prompt is read, nor loaded in-process. */
export async function openProber(spec: string, settings: ModelSettings, warn: (text: string) => void): Promise<Prober> {
  if (spec === "reference")
    throw new NoProbabilities("reference is a script, not a model, so it has no probabilities.");
  const backend = await openBackend(spec, { ...settings, calls: "constrained" }, warn);
  if (backend.identity.backend === "custom") throw new NoProbabilities("A model object gives no probabilities.");
  try {
    const contextSize = Math.min(backend.contextSize ?? Infinity, settings.contextSize);
    return {
      identity: { ...backend.identity, callMode: "constrained" },
      exact: backend.identity.backend !== "ollama",
      contextSize,
      temperature: settings.temperature,
      cacheScope: backend.cacheScope,
      read: await readerOf(backend, spec, { ...settings, contextSize }, warn),
      close: () => backend.close(),
    };
  } catch (error) {
    await backend.close();
    throw error;
  }
}
