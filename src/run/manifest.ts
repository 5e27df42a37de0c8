import { z } from "zod";
import { identitySchema } from "../model/types.js";
import { JUDGED_METRICS } from "./primary.js";

const input = z.object({ name: z.string(), hash: z.string() });
const traits = z.record(z.string(), z.union([z.literal(true), z.array(z.string())]));

/** `run.json`: everything that decides what an episode means. */
export const manifestSchema = z.object({
  format: z.literal(1),
  /** Episodes are comparable only while the loop's wording, the world's generator and the scoring are the same. */
  harness: z.object({ wording: z.number(), world: z.number(), scoring: z.number() }),
  /** The hash of a program's own scorer, if one had the last word on `solved`. */
  scorer: z.string().optional(),
  settings: z.object({
    /** Null where no model took one. */
    temperature: z.number().nullable(),
    contextSize: z.number(),
    maxSteps: z.number(),
    maxOutputTokens: z.number(),
  }),
  /** The metric that matters most. It is fixed with the first episode, so that no result can have chosen it. */
  primary: z.enum(JUDGED_METRICS).optional(),
  models: z.array(identitySchema),
  scenarios: z.array(input),
  /** The first is the base of the comparisons. `extends` names the tool set that this one varies. */
  toolsets: z.array(input.extend({ extends: z.string().optional(), traits: traits.optional() })),
  /** From a gate: the names that one tool has on the two sides, under any of which a task knows it. */
  renames: z.array(z.array(z.string())).optional(),
  seeds: z.array(z.number().int()),
  /** Never played, because the tool set has no way to the scenario's evidence. */
  uncovered: z.array(z.object({ scenario: z.string(), toolset: z.string(), reason: z.string() })),
});

export type Manifest = z.infer<typeof manifestSchema>;
