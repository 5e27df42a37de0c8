import { randomUUID } from "node:crypto";
import type { Backend } from "../../model/backend.js";
import type { Usage } from "../../model/types.js";

export interface Speed {
  promptTokensPerSecond?: number;
  outputTokensPerSecond?: number;
}

const FILLER = "The night shift checked every server in turn and wrote down what it found. ".repeat(20);

/** By the clock, from a long reply to a short prompt and a short reply to a long one. The model is loaded already. */
export async function measureSpeed(backend: Backend, signal?: AbortSignal): Promise<Speed> {
  async function timed(text: string): Promise<Usage & { seconds: number }> {
    const started = performance.now();
    const { usage } = await backend.chat({ messages: [{ role: "user", text }], seed: 0, signal });
    return { ...usage, seconds: (performance.now() - started) / 1000 };
  }
  const writing = await timed("Count from 1 to 100, with commas.");
  // A new beginning keeps the server's prompt cache out of it.
  const reading = await timed(`${randomUUID()}\n${FILLER}\nReply with only the word ok.`);
  if (!writing.output || !reading.prompt || reading.output === undefined) return {};

  const perOutput = writing.seconds / writing.output;
  const readingSeconds = reading.seconds - reading.output * perOutput;
  const rounded = (rate: number): number => Number(rate.toPrecision(2));
  return {
    promptTokensPerSecond:
      readingSeconds > 0 ? rounded((reading.prompt - (reading.cached ?? 0)) / readingSeconds) : undefined,
    outputTokensPerSecond: rounded(1 / perOutput),
  };
}
