import { z } from "zod";

/** Raise it when a change to the walk or to its judging changes results. */
export const PROBE_VERSION = 3;

const share = z.number().min(0).max(1);
const count = z.number().nonnegative();

/** The exact value lies from `low` to `high`. The gap is the probability that was not explored. */
const bounded = z.object({ low: share, high: share });

/** How likely each move is at one decision: one line of `probes.jsonl`. */
export const probeSchema = z.object({
  scenario: z.string(),
  toolset: z.string(),
  model: z.string(),
  /** Paraphrases of one request share a cluster, and count once in an interval. */
  cluster: z.string(),
  prompt: z.string(),
  /** The tools, by the server's own names, that are a right first move. Empty where no call is right. */
  acceptable: z.array(z.string()),
  /** The probability of opening a call to each tool, by the server's own names. With the next two it sums to 1. */
  tools: z.record(z.string(), share),
  /** The probability of answering with no call. */
  none: share,
  unexplored: share,
  choice: bounded,
  /** Absent where only the choice was asked for. */
  call: bounded.optional(),
  /**
   * Where only one wording of untested free text, or one spacing of the JSON, is followed, `call` is wide. These are
   * its bounds if every other would go on as that one does. Absent where nothing was estimated.
   */
  callEstimate: bounded.optional(),
  /** The likeliest first call to a right tool whose arguments are wrong. Its text may end in "…". */
  wrongCall: z.object({ text: z.string(), reason: z.string(), probability: share }).optional(),
  /** The tokens that the model evaluated for this probe, and the part of them that the arm's probes share. */
  cost: z.object({ evaluatedTokens: count, prefixTokens: count, seconds: count }),
});

export type Probe = z.infer<typeof probeSchema>;
