import { randomUUID } from "node:crypto";
import type { Backend } from "../../model/backend.js";
import type { Usage } from "../../model/types.js";

export interface Speed {
  promptTokensPerSecond?: number;
  outputTokensPerSecond?: number;
}

const SENTENCE = "The night shift checked every server in turn and wrote down what it found. ";
const [FEWEST_SENTENCES, MOST_SENTENCES] = [4, 20];

/** By the clock, from a long reply to a short prompt and a short reply to a long one. The model is loaded already. */
export async function measureSpeed(backend: Backend, signal?: AbortSignal): Promise<Speed | "overflow"> {
  async function timed(text: string): Promise<Usage & { seconds: number; fits: boolean }> {
    const started = performance.now();
    const { usage, stop } = await backend.chat({ messages: [{ role: "user", text }], seed: 0, signal });
    return { ...usage, seconds: (performance.now() - started) / 1000, fits: stop !== "context_overflow" };
  }
  const writing = await timed("Count from 1 to 20, with commas.");
  if (!writing.fits) return "overflow";
  if (!writing.output) return {};
  const perOutput = writing.seconds / writing.output;
  const rounded = (rate: number): number => Number(rate.toPrecision(2));
  const outputTokensPerSecond = rounded(1 / perOutput);

  // A slow model gets less to read.
  const sentences = Math.min(MOST_SENTENCES, Math.max(FEWEST_SENTENCES, Math.round(outputTokensPerSecond)));
  // A new beginning keeps the server's prompt cache out of it.
  const reading = await timed(`${randomUUID()}\n${SENTENCE.repeat(sentences)}\nReply with only the word ok.`);
  if (!reading.fits || !reading.prompt || reading.output === undefined) return { outputTokensPerSecond };
  const readingSeconds = reading.seconds - reading.output * perOutput;
  return {
    promptTokensPerSecond:
      readingSeconds > 0 ? rounded((reading.prompt - (reading.cached ?? 0)) / readingSeconds) : undefined,
    outputTokensPerSecond,
  };
}
