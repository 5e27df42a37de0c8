import type { LlamaContextSequence, Token } from "node-llama-cpp";
import pLimit from "p-limit";
import { reusable } from "./generate.js";
import type { Runtime } from "./library.js";
import { openSavedStates, type SavedStates } from "./saved-states.js";

/** Each busy context holds one of the four threads in Node's pool. */
const MAX_CONTEXTS = 4;

type Work<T> = (sequence: LlamaContextSequence, states: SavedStates) => Promise<T>;

export interface Engine {
  /** When its turn comes, calls `begin` and gives `work` a sequence to itself: the idle one that holds most of `wanted`. */
  run<T>(wanted: Token[], begin: () => void, work: Work<T>): Promise<T>;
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
  const onGpu = llama.gpu !== false && model.gpuLayers > 0;
  const limit = pLimit(onGpu ? 1 : Math.min(MAX_CONTEXTS, llama.maxThreads));
  const idle = [await createSequence()];
  const { swaSize, isHybrid, isRecurrent } = model.fileInsights;
  const states = openSavedStates({ ...options, trimmable: !swaSize && !isHybrid && !isRecurrent });

  async function createSequence(): Promise<LlamaContextSequence> {
    // A batch cannot be interrupted, so a CPU gets small ones.
    const context = await model.createContext({ contextSize, batchSize: onGpu ? 512 : 128, flashAttention: "auto" });
    return context.getSequence();
  }

  async function runNow<T>(wanted: Token[], work: Work<T>): Promise<T> {
    idle.sort((a, b) => reusable(b, wanted) - reusable(a, wanted));
    const sequence = idle.shift() ?? (await createSequence());
    try {
      const result = await work(sequence, states);
      idle.push(sequence);
      return result;
    } catch (error) {
      // After a fault its cells may not match its tokens.
      await sequence.context.dispose();
      throw error;
    }
  }

  return {
    run: (wanted, begin, work) =>
      limit(() => {
        begin();
        return runNow(wanted, work);
      }),
    async close() {
      await model.dispose();
      states.close();
    },
  };
}
