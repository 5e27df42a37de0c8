import { availableParallelism } from "node:os";
import type { Llama } from "node-llama-cpp";
import { InputError, messageOf } from "../../base/errors.js";
import { ModelError } from "../types.js";

export type Library = typeof import("node-llama-cpp");

export interface Runtime {
  library: Library;
  llama: Llama;
  /** The errors that llama.cpp logged since the last call, as a clause to append. What it throws says little. */
  loggedErrors(): string;
}

export async function importLibrary(): Promise<Library> {
  try {
    return await import("node-llama-cpp");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new InputError(
      "gguf: and hf: models need the optional package node-llama-cpp. Install it beside tooltrial: npm install node-llama-cpp@3",
    );
  }
}

/** Starts llama.cpp from a prebuilt binary, on the GPU where there is one. Nothing is compiled or downloaded. */
export async function startRuntime(library: Library): Promise<Runtime> {
  const threads = threadsAskedFor();
  const errors: string[] = [];
  try {
    const llama = await library.getLlama({
      build: "never",
      skipDownload: true,
      progressLogs: false,
      logLevel: library.LlamaLogLevel.error,
      logger: (level, message) => {
        if (level !== library.LlamaLogLevel.error && level !== library.LlamaLogLevel.fatal) return;
        if (errors.length < 3) errors.push(message.trim());
      },
    });
    // The library counts the machine's cores, though this process may be confined to fewer.
    llama.maxThreads = threads ?? Math.max(1, Math.min(availableParallelism(), llama.cpuMathCores));
    return { library, llama, loggedErrors: () => (errors.length > 0 ? ` (${errors.splice(0).join("; ")})` : "") };
  } catch (error) {
    throw new ModelError(
      `node-llama-cpp has no binary that runs here (${messageOf(error)}). Build one with "npx node-llama-cpp source download", or use an ollama: model.`,
      { fatal: true, cause: error },
    );
  }
}

/** llama.cpp's threads spin while they wait for each other, so on a busy machine fewer are faster. */
function threadsAskedFor(): number | undefined {
  const text = process.env.TOOLTRIAL_THREADS;
  if (!text) return undefined;
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InputError(`TOOLTRIAL_THREADS must be from 1 to 999, not "${text}".`);
  return Number(text);
}
