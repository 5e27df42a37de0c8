import { z } from "zod";
import { modelCallSchema, usageSchema } from "../../model/types.js";
import { callReportSchema, jsonObject, REPORTED_OUTCOMES } from "../../tools/mcp/types.js";

/** Raise it when a stored episode would be scored differently. Reading a reply as other calls changes the wording's version. */
export const SCORING_VERSION = 2;

/** In the order in which they are tried. */
const OUTCOMES = ["malformed", ...REPORTED_OUTCOMES, "forbidden", "repeat", "tool_error", "ok"] as const;

const ENDINGS = ["answered", "gave_up", "step_limit", "output_limit", "context_overflow", "error"] as const;

export const TOKEN_PARTS = ["instructions", "definitions", "results", "history", "output"] as const;

const count = z.number().nonnegative();

const scoredCall = z.object({
  /** The server's own name for the tool, or what the model wrote if there is no such tool. */
  tool: z.string(),
  arguments: jsonObject,
  outcome: z.enum(OUTCOMES),
  reason: z.string().optional(),
  /** With `step`, finds the call in the transcript. */
  id: z.string(),
  step: count,
  executed: z.boolean(),
  notRun: z.enum(["not_allowed", "not_recorded", "no_server"]).optional(),
  recovered: z.boolean().optional(),
  protocolError: z.boolean().optional(),
  /** A real server ran it and answered with an error, whatever its outcome. */
  failed: z.boolean().optional(),
  /** Its task had no use for it. */
  needless: z.boolean().optional(),
  /** Its result held evidence. */
  evidence: z.boolean().optional(),
  /** The time window that it asked for lay wholly before or after the evidence. */
  missedWindow: z.enum(["before", "after"]).optional(),
});

const entry = z.discriminatedUnion("role", [
  z.object({ role: z.enum(["system", "user"]), text: z.string() }),
  z.object({
    role: z.literal("assistant"),
    text: z.string(),
    calls: z.array(modelCallSchema),
    reasoning: z.string().optional(),
    fault: z.enum(["empty", "degenerate", "call_in_reasoning"]).optional(),
    usage: usageSchema,
  }),
  z.object({ role: z.literal("tool"), callId: z.string(), name: z.string(), text: z.string(), isError: z.boolean() }),
]);

const tokens = z.object({
  instructions: count,
  definitions: count,
  results: count,
  history: count,
  output: count,
  total: count,
  /** The largest prompt with its reply. */
  peakContext: count,
  /** No server counted some of the total. */
  totalEstimated: z.boolean(),
  /** The parts do not come from the model's own tokenizer. */
  splitEstimated: z.boolean(),
});

const diagnosis = z.object({ choice: z.string().nullable(), server: z.string().nullable().optional() });

const closing = z.object({
  question: z.string(),
  reply: z.string(),
  /** The options' mean probabilities over the rotations that it took to settle the likeliest, which `reply` then had to give. */
  weighed: z.object({ rotations: count, odds: z.record(z.string(), z.number()) }).optional(),
});

const answerKey = z.union([
  z.object({ asked: z.string(), expect: jsonObject }),
  z.object({
    closing: z.object({
      options: z.array(z.object({ id: z.string(), label: z.string() })),
      answer: z.string(),
      server: z.object({ id: z.string(), name: z.string() }).optional(),
      needsEvidence: z.boolean(),
      marks: z.array(z.string()).optional(),
    }),
    /** In Unix milliseconds. */
    evidenceWindow: z.object({ start: z.number(), end: z.number() }).optional(),
  }),
]);

/** What the model did not see of a result. */
const resultFacts = z.object({
  sent: z.boolean(),
  notRun: scoredCall.shape.notRun,
  protocolError: z.boolean().optional(),
  report: callReportSchema.optional(),
});

const stateReading = z.object({
  tool: z.string(),
  arguments: jsonObject,
  text: z.string(),
  isError: z.boolean(),
  notRun: scoredCall.shape.notRun,
});

/** One line of `episodes.jsonl`. */
export const episodeSchema = z.object({
  scenario: z.string(),
  seed: z.number().int(),
  toolset: z.string(),
  model: z.string(),
  kind: z.enum(["incident", "question", "task"]),
  /** The unit of independent evidence: an incident's cause, otherwise the scenario. */
  cluster: z.string(),
  difficulty: z.enum(["easy", "medium", "hard"]).optional(),
  ending: z.enum(ENDINGS),
  /** Why the infrastructure failed, when `ending` is `error`. */
  error: z.string().optional(),
  /** How its requests were changed for a strict server. */
  adaptations: z.array(z.string()).optional(),
  solved: z.boolean(),
  /** A program's scorer reversed what the built-in rules made of `solved`. */
  overruled: z.boolean().optional(),
  /** Right without having been shown evidence. */
  lucky: z.boolean(),
  /** The step by which the results had shown evidence enough; null if they never did, and absent where there is none to reach. */
  evidenceStep: count.nullable().optional(),
  steps: count,
  calls: z.array(scoredCall),
  tokens,
  closing: closing.extend({ given: diagnosis, expected: diagnosis }).optional(),
  /** What a task expected and did not get. `instead` is the tool that was picked in an expected one's place. */
  unmet: z
    .array(z.object({ reason: z.string(), tool: z.string().optional(), instead: z.string().optional() }))
    .optional(),
  /** Differs between otherwise equal runs. The token counts cover the requests whose server reported its cache use. */
  timing: z.object({ seconds: count, cacheHits: count, promptTokens: count, cachedTokens: count }),
  transcript: z.array(entry),
  /** A task's given turns, which the model read between the transcript's system text and its prompt. */
  history: z.array(entry).optional(),
  /** What the harness read of the end state, one for each of the task's checks. */
  state: z.array(stateReading).optional(),
  /** With the transcript and the arm's tools, all that scoring reads. `results` has one for each tool entry. Older runs lack it. */
  scoring: z.object({ key: answerKey, results: z.array(resultFacts) }).optional(),
});

export type Episode = z.infer<typeof episodeSchema>;
export type AnswerKey = z.infer<typeof answerKey>;

/** An episode before it is scored. */
export type Played = Omit<
  Episode,
  "solved" | "overruled" | "lucky" | "evidenceStep" | "calls" | "unmet" | "closing"
> & {
  scoring: NonNullable<Episode["scoring"]>;
  closing?: z.infer<typeof closing>;
};
export type ScoredCall = Episode["calls"][number];
export type TranscriptEntry = Episode["transcript"][number];
export type Tokens = Episode["tokens"];
export type Outcome = (typeof OUTCOMES)[number];
