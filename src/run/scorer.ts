import { z } from "zod";
import { InputError } from "../base/errors.js";
import { hashOf } from "../base/hash.js";
import type { Episode } from "../episode/score/episode.js";

const rulingSchema = z.union([
  z.boolean().transform((solved) => ({ solved, reason: undefined })),
  z.strictObject({ solved: z.boolean(), reason: z.string().optional() }),
]);

type Ruling = z.input<typeof rulingSchema>;

/** A program's own judge. It sees an episode as the built-in rules scored it, and has the last word on `solved`. */
export type Scorer = (episode: Episode) => Ruling | Promise<Ruling>;

/** By its source, so that an edited scorer does not resume a run of the old one. */
export function scorerHash(scorer: Scorer | undefined): string | undefined {
  return scorer && hashOf(String(scorer));
}

export async function applyScorer(episode: Episode, scorer: Scorer | undefined): Promise<Episode> {
  if (scorer === undefined || episode.ending === "error") return episode;
  const ruling = rulingSchema.safeParse(await scorer(episode)).data;
  if (ruling === undefined) throw new InputError("The scorer must return true, false or { solved, reason }.");
  const { solved, reason = episode.solved ? "the scorer said no" : undefined } = ruling;
  const unmet = [...(episode.unmet ?? []), ...(reason === undefined ? [] : [{ reason }])];
  return { ...episode, solved, ...(solved !== episode.solved && { overruled: true }), unmet: solved ? [] : unmet };
}
