import type { Reply } from "../../model/types.js";
import { answersTo, type Conversation, type Exchange } from "../agent/conversation.js";
import type { Episode, Played, TranscriptEntry } from "./episode.js";

/** The conversation as it is stored. What depends on a cache goes into `timingOf`, so equal runs store equal transcripts. */
export function transcriptOf({ system, prompt, steps }: Conversation): TranscriptEntry[] {
  return [
    { role: "system", text: system },
    { role: "user", text: prompt },
    ...steps.flatMap((step): TranscriptEntry[] => {
      const { text, calls, reasoning, fault, usage } = step.reply;
      const counts = { prompt: usage.prompt, output: usage.output };
      return [{ role: "assistant", text, calls, reasoning, fault, usage: counts }, ...answersTo(step)];
    }),
  ];
}

export function historyOf({ history }: Conversation): TranscriptEntry[] | undefined {
  return history?.map((turn) => (turn.role === "assistant" ? { ...turn, usage: {} } : turn));
}

export function closingOf({ closing }: Conversation): Played["closing"] {
  if (closing === undefined) return undefined;
  const { question, reply, weighings = [], odds } = closing;
  return { question, reply: reply.text, ...(odds && { weighed: { rotations: weighings.length, odds } }) };
}

export function resultFactsOf({ steps }: Conversation): Played["scoring"]["results"] {
  return steps.flatMap(({ exchanges }) =>
    exchanges.map(({ sent, result: { notRun, protocolError, report } }) => ({ sent, notRun, protocolError, report })),
  );
}

export interface StoredStep {
  reply: Pick<Reply, "text" | "fault">;
  exchanges: Exchange[];
}

/** A stored episode as the judges read it. */
export type Seen = Omit<Played, "steps"> & { steps: StoredStep[] };

/** The inverse of `transcriptOf` and `resultFactsOf`. A reply's results follow it in the order of its calls. */
export function stepsOf({ transcript, scoring }: Played): StoredStep[] {
  const facts = scoring.results.values();
  return transcript.flatMap((reply, at) => {
    if (reply.role !== "assistant") return [];
    const exchanges = reply.calls.flatMap((call, index): Exchange[] => {
      const entry = transcript[at + 1 + index];
      if (entry?.role !== "tool") return [];
      const { sent = false, ...hidden } = facts.next().value ?? {};
      return [{ call, sent, result: { text: entry.text, isError: entry.isError, ...hidden } }];
    });
    return [{ reply, exchanges }];
  });
}

export function timingOf({ steps, closing }: Conversation, milliseconds: number): Episode["timing"] {
  const timing = { seconds: Math.round(milliseconds) / 1000, cacheHits: 0, promptTokens: 0, cachedTokens: 0 };
  const replies = [...steps, ...(closing ? [closing] : [])].map(({ reply }) => reply);
  for (const reply of [...replies, ...(closing?.weighings ?? [])]) {
    if (reply.fromCache) timing.cacheHits++;
    else if (reply.usage.prompt !== undefined && reply.usage.cached !== undefined) {
      timing.promptTokens += reply.usage.prompt;
      timing.cachedTokens += reply.usage.cached;
    }
  }
  return timing;
}
