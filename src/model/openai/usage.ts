import { z } from "zod";
import type { ChatReply } from "../backend.js";

const count = z.number().int().nonnegative().optional().catch(undefined);
const countsSchema = z.compile(
  z.object({
    usage: z
      .object({
        prompt_tokens: count,
        completion_tokens: count,
        total_tokens: count,
        reasoning_tokens: count,
        prompt_tokens_details: z.object({ cached_tokens: count }).nullish().catch(undefined),
        completion_tokens_details: z.object({ reasoning_tokens: count }).nullish().catch(undefined),
        cache_read_input_tokens: count,
        cache_creation_input_tokens: count,
      })
      .nullish()
      .catch(undefined),
    timings: z.object({ cache_n: count }).nullish().catch(undefined),
  }),
);

/** Servers differ in whether the completion's count holds the reasoning, and the prompt's count the cached part. */
export function usageFrom(body: unknown): Pick<ChatReply, "usage" | "hiddenTokens"> {
  const { usage, timings } = countsSchema.safeParse(body).data ?? {};
  const cached = usage?.prompt_tokens_details?.cached_tokens ?? usage?.cache_read_input_tokens ?? timings?.cache_n;
  // Servers that do not count send zeros, and no prompt is empty.
  const prompt = usage?.prompt_tokens || undefined;
  const output = usage?.prompt_tokens === 0 ? usage.completion_tokens || undefined : usage?.completion_tokens;
  const reasoning = usage?.completion_tokens_details?.reasoning_tokens ?? usage?.reasoning_tokens ?? 0;

  const beyond = prompt === undefined ? 0 : Math.max(0, (usage?.total_tokens ?? 0) - prompt - (output ?? 0));
  if (output === undefined) return { usage: { prompt, output: beyond || undefined, cached } };
  const fromCache = (cached ?? 0) + (usage?.cache_creation_input_tokens ?? 0);
  const uncountedPrompt = beyond !== reasoning && [fromCache, fromCache + reasoning].includes(beyond) ? fromCache : 0;
  // Reasoning that is longer than the completion cannot be a part of it.
  const hidden = beyond - uncountedPrompt || (reasoning > output ? reasoning : 0);
  return { usage: { prompt: prompt && prompt + uncountedPrompt, output, cached }, hiddenTokens: hidden || undefined };
}
