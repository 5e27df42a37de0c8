import type { LlamaContextSequence } from "node-llama-cpp";
import pLimit from "p-limit";
import { type Generated, type Generation, generate, reusable } from "./generate.js";
import type { Runtime } from "./library.js";
import { openSavedStates } from "./saved-states.js";

/** Each busy context holds one of the four threads in Node's pool. */
const MAX_CONTEXTS = 4;

export interface Engine {
  /** `begin` is called when the request's turn comes. */
  run(generation: Generation, begin: () => void): Promise<Generated>;
  close(): Promise<void>;
}

/**
 * Loads the weights. On a CPU, concurrent requests each get a context and a share of the threads,
 * which measures faster than batching their sequences. Contexts share the weights and the saved states.
 */
export async function startEngine(
  { llama }: Runtime,
  options: { path: string; contextSize: number; cacheDir: string; warn: (text: string) => void },
): Promise<Engine> {
  // One more than is ever used, because the library shifts a context that becomes full.
  const contextSize = options.contextSize + 1;
  const model = await llama.loadModel({
    modelPath: options.path,
    gpuLayers: { fitContext: { contextSize } },
    defaultContextSwaFullCache: true,
  });
  const { swaSize, isHybrid, isRecurrent } = model.fileInsights;
  const states = openSavedStates({ ...options, trimmable: !swaSize && !isHybrid && !isRecurrent });
  const onGpu = llama.gpu !== false && model.gpuLayers > 0;
  const limit = pLimit(onGpu ? 1 : Math.min(MAX_CONTEXTS, llama.maxThreads));
  const idle: LlamaContextSequence[] = [];

  async function createSequence(): Promise<LlamaContextSequence> {
    // A batch cannot be interrupted, so a CPU gets small ones.
    const context = await model.createContext({ contextSize, batchSize: onGpu ? 512 : 128, flashAttention: "auto" });
    return context.getSequence();
  }

  async function runNow(generation: Generation): Promise<Generated> {
    const wanted = generation.prompt.tokens;
    idle.sort((a, b) => reusable(b, wanted) - reusable(a, wanted));
    const sequence = idle.shift() ?? (await createSequence());
    try {
      const generated = await generate(sequence, states, generation);
      idle.push(sequence);
      return generated;
    } catch (error) {
      // After a fault its cells may not match its tokens.
      await sequence.context.dispose();
      throw error;
    }
  }

  try {
    idle.push(await createSequence());
  } catch (error) {
    states.close();
    throw error;
  }
  return {
    run: (generation, begin) =>
      limit(() => {
        begin();
        generation.checkpoint();
        return runNow(generation);
      }),
    async close() {
      await model.dispose();
      states.close();
    },
  };
}
