import type { Backend } from "../backend.js";
import type { ModelSettings } from "../types.js";
import type { Prober } from "./types.js";

/** How this back end's probabilities are read. `spec` is what it was opened by. */
export async function readerOf(
  backend: Backend,
  spec: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Promise<Prober["read"]> {
  if ("readReplies" in backend) return backend.readReplies as Prober["read"];
  const name = spec.slice(spec.indexOf(":") + 1);
  if (backend.identity.backend === "ollama")
    return (await import("./ollama.js")).ollamaReader(backend, name, settings, warn);
  return (await import("./llama-server.js")).llamaServerReader(backend, name, settings);
}
