import { z } from "zod";
import { probeSchema } from "../probe/record.js";
import { episodeSchema } from "../score/episode.js";

/** Raise it when a change to the walk, the script's route, the bad calls or the judging changes results. */
export const DECISIONS_VERSION = 1;

/** In the order of a route, in which each one's prompt goes on from the last. */
export const DECISIONS = ["route", "arguments", "recover", "conclude"] as const;
export type DecisionName = (typeof DECISIONS)[number];

const share = z.number().min(0).max(1);

/** One question to the model. `right`, `outcomes` and `unexplored` sum to 1. */
const step = z.object({
  /** A route's step by its number, the tool whose arguments were asked for, a kind of bad call, or the answer's place. */
  name: z.string(),
  right: share,
  /** The probability of each kind of mistake. */
  outcomes: z.record(z.string(), share),
  unexplored: share,
  /** The part of the probability that was estimated from sampled continuations. */
  sampled: share,
  /** For arguments that include a time: the probability that the times alone, put into the script's call, show the evidence. */
  window: share.optional(),
  /** The likeliest one. */
  mistake: z.object({ text: z.string(), outcome: z.string(), probability: share }).optional(),
});

/** One decision of one world under one tool set: one line of `decisions.jsonl`. */
export const decisionProbeSchema = episodeSchema
  .pick({ scenario: true, seed: true, toolset: true, model: true, kind: true, cluster: true, difficulty: true })
  .extend({
    decision: z.enum(DECISIONS),
    /** Empty where the decision does not arise. */
    steps: z.array(step),
    cost: probeSchema.shape.cost,
  });

export type DecisionProbe = z.infer<typeof decisionProbeSchema>;
export type DecisionStep = z.infer<typeof step>;
