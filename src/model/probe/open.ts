import type { Backend } from "../backend.js";
import { openBackend } from "../open.js";
import type { ModelSettings } from "../types.js";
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
      read: await readerOf(backend, spec.slice(spec.indexOf(":") + 1), { ...settings, contextSize }, warn),
      close: () => backend.close(),
    };
  } catch (error) {
    await backend.close();
    throw error;
  }
}

async function readerOf(
  backend: Backend,
  name: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Promise<Prober["read"]> {
  if ("readReplies" in backend) return backend.readReplies as Prober["read"];
  if (backend.identity.backend === "ollama")
    return (await import("./ollama.js")).ollamaReader(backend, name, settings, warn);
  return (await import("./llama-server.js")).llamaServerReader(backend, name, settings);
}
