import type { Conversation } from "../agent/conversation.js";
import type { Episode, TranscriptEntry } from "./episode.js";

/** The conversation as it is stored. What depends on a cache goes into `timingOf`, so equal runs store equal transcripts. */
export function transcriptOf({ system, prompt, steps }: Conversation): TranscriptEntry[] {
  return [
    { role: "system", text: system },
    { role: "user", text: prompt },
    ...steps.flatMap(({ reply, exchanges, reminder }): TranscriptEntry[] => [
      {
        role: "assistant",
        text: reply.text,
        calls: reply.calls,
        reasoning: reply.reasoning,
        fault: reply.fault,
        usage: { prompt: reply.usage.prompt, output: reply.usage.output },
      },
      ...exchanges.map(
        ({ call, result }): TranscriptEntry => ({
          role: "tool",
          callId: call.id,
          name: call.name,
          text: result.text,
          isError: result.isError,
        }),
      ),
      ...(reminder === undefined ? [] : [{ role: "user", text: reminder } as const]),
    ]),
  ];
}

export function timingOf({ steps, closing }: Conversation, milliseconds: number): Episode["timing"] {
  const timing = { seconds: Math.round(milliseconds) / 1000, cacheHits: 0, promptTokens: 0, cachedTokens: 0 };
  for (const { reply } of closing ? [...steps, closing] : steps) {
    if (reply.fromCache) timing.cacheHits++;
    else if (reply.usage.prompt !== undefined && reply.usage.cached !== undefined) {
      timing.promptTokens += reply.usage.prompt;
      timing.cachedTokens += reply.usage.cached;
    }
  }
  return timing;
}
