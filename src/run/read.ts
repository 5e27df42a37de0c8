import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { z } from "zod";
import { didYouMean, didYouMeanPath, InputError } from "../base/errors.js";
import { readDocuments } from "../base/input/documents.js";
import { siblingsOf } from "../base/input/text.js";
import { validate } from "../base/input/validate.js";
import { type Episode, episodeSchema } from "../episode/score/episode.js";
import { type Manifest, manifestSchema } from "./manifest.js";
import { type Job, jobKey } from "./plan.js";
import { type RecordKind, readRecords } from "./records.js";

export const EPISODES: RecordKind<Job, Episode> = {
  file: "episodes.jsonl",
  noun: "an episode",
  schema: episodeSchema,
  keyOf: jobKey,
  failed: ({ ending }) => ending === "error",
};

export const manifestFile = (folder: string): string => join(folder, "run.json");
export const probeManifestFile = (folder: string): string => join(folder, "probe.json");
export const decisionManifestFile = (folder: string): string => join(folder, "decisions.json");
export const episodesFile = (folder: string): string => join(folder, EPISODES.file);

export function readManifest(folder: string): Manifest {
  const file = manifestFile(folder);
  if (!existsSync(file))
    throw new InputError([{ file: folder, message: `is not a run's folder: ${whyNoRun(folder)}` }]);
  return readManifestFile(file, manifestSchema);
}

export function readManifestFile<T>(file: string, schema: z.ZodType<T>): T {
  const [document] = readDocuments(file);
  if (document === undefined) throw new InputError([{ file, message: "is empty." }]);
  const { format } = (document.value ?? {}) as { format?: unknown };
  if (typeof format === "number" && format > 1) {
    throw new InputError([{ file, message: `has format ${format}, which needs a newer tooltrial.` }]);
  }
  return validate(schema, document);
}

function whyNoRun(folder: string): string {
  const runs = (paths: string[]): string[] => paths.filter((path) => existsSync(manifestFile(path)));
  if (!existsSync(folder)) return `it does not exist.${didYouMeanPath(folder, runs(siblingsOf(folder)))}`;
  if ([probeManifestFile(folder), decisionManifestFile(folder)].some(existsSync))
    return "it holds probes, which have no episodes.";
  return `it has no run.json.${didYouMean(folder, runs([...siblingsOf(manifestFile(folder)), dirname(folder)]))}`;
}

export function readEpisodes(folder: string): AsyncGenerator<Episode> {
  return readRecords(folder, EPISODES);
}
