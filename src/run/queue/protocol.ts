import { readFileSync } from "node:fs";
import { z } from "zod";
import { hashOf } from "../../base/hash.js";
import { readText } from "../../base/input/documents.js";
import { episodeSchema } from "../../episode/score/episode.js";
import { manifestSchema } from "../manifest.js";
import { offersSchema } from "../offers.js";

// A run sends its workers only names, hashes and numbers: never a path, an address or a command.

export const { version: VERSION } = JSON.parse(
  readFileSync(new URL("../../../package.json", import.meta.url), "utf8"),
) as { version: string };

/** What a worker found once it had opened its model and the tool sets. */
const setupSchema = z.object({ manifest: manifestSchema, contextSize: z.number().optional() });

/** A run's request for workers of one model. Its episodes are in a BullMQ queue named by its id. */
export const orderSchema = z.object({
  format: z.literal(1),
  version: z.string(),
  scenarios: manifestSchema.shape.scenarios,
  toolsets: manifestSchema.shape.scenarios,
  settings: manifestSchema.shape.settings.extend({
    temperature: z.number(),
    calls: z.enum(["auto", "native", "prompted", "constrained"]),
    cache: z.boolean(),
    crowd: z.number().optional(),
    growContext: z.boolean().default(false),
  }),
  /** For a gate, whose tool sets are base and head as their files have them. */
  gate: z.object({ baseFromGit: z.boolean(), renames: z.array(z.array(z.string())) }).optional(),
  /** The hash of the recording that answers calls, if one does. */
  recording: z.string().optional(),
  /** The first worker's, once the run has begun. Every other worker must match it. */
  agreed: setupSchema.optional(),
});

export const answerSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("ready"),
    worker: z.string(),
    setup: setupSchema,
    offers: offersSchema,
    warnings: z.array(z.string()),
  }),
  /** A worker refuses an order whose inputs it does not have, and fails when its model or a server does. */
  z.object({ kind: z.enum(["refused", "failed"]), worker: z.string(), reason: z.string() }),
]);

export const jobSchema = episodeSchema.pick({ scenario: true, seed: true, toolset: true, model: true });

export type Setup = z.infer<typeof setupSchema>;
export type Order = z.infer<typeof orderSchema>;
export type Answer = z.infer<typeof answerSchema>;

/** Runs and workers meet by this. A model's file lies elsewhere on each machine, so its folder is left out. */
export function modelLabel(spec: string): string {
  return spec.replace(/^(gguf:|openai:(?=[/\\~.]|.*\.gguf$)).*[/\\]/i, "$1");
}

export function recordingHash(replay: string | undefined): string | undefined {
  return replay === undefined ? undefined : hashOf(readText(replay).replaceAll("\r\n", "\n"));
}
