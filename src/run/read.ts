import { createReadStream, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { didYouMean, didYouMeanPath, InputError } from "../base/errors.js";
import { readDocuments } from "../base/input/documents.js";
import { siblingsOf } from "../base/input/text.js";
import { validate } from "../base/input/validate.js";
import { type Episode, episodeSchema } from "../episode/score/episode.js";
import { type Manifest, manifestSchema } from "./manifest.js";
import { jobKey } from "./plan.js";

export const manifestFile = (folder: string): string => join(folder, "run.json");
export const episodesFile = (folder: string): string => join(folder, "episodes.jsonl");

export function readManifest(folder: string): Manifest {
  const file = manifestFile(folder);
  if (!existsSync(file))
    throw new InputError([{ file: folder, message: `is not a run's folder: ${whyNoRun(folder)}` }]);
  const [document] = readDocuments(file);
  if (document === undefined) throw new InputError([{ file, message: "is empty." }]);
  const { format } = (document.value ?? {}) as { format?: unknown };
  if (typeof format === "number" && format > 1) {
    throw new InputError([{ file, message: `has format ${format}, which needs a newer tooltrial.` }]);
  }
  return validate(manifestSchema, document);
}

function whyNoRun(folder: string): string {
  const runs = (paths: string[]): string[] => paths.filter((path) => existsSync(manifestFile(path)));
  if (!existsSync(folder)) return `it does not exist.${didYouMeanPath(folder, runs(siblingsOf(folder)))}`;
  return `it has no run.json.${didYouMean(folder, runs([...siblingsOf(manifestFile(folder)), dirname(folder)]))}`;
}

/** Streams a run's episodes. One that failed comes last, and only if no later attempt replaced it. */
export async function* readEpisodes(folder: string): AsyncGenerator<Episode> {
  const failed = new Map<string, Episode>();
  for await (const { episode } of readLines(folder)) {
    if (episode?.ending === "error") failed.set(jobKey(episode), episode);
    else if (episode) {
      if (failed.size > 0) failed.delete(jobKey(episode));
      yield episode;
    }
  }
  yield* failed.values();
}

interface Line {
  text: string;
  /** Absent from a last line that was torn. */
  episode?: Episode;
  /** False for a last line with no newline. */
  ended: boolean;
}

export async function* readLines(folder: string): AsyncGenerator<Line> {
  const file = episodesFile(folder);
  if (!existsSync(file)) return;
  let number = 0;
  let pending = "";
  // Whether a broken line is the last one shows only when the next one comes.
  let torn: { text: string; line: number } | undefined;

  function* take(text: string, ended: boolean): Generator<Line> {
    number++;
    if (text.trim() === "") return;
    if (torn) throw damaged(file, torn.line, "is not JSON");
    let value: unknown;
    try {
      value = JSON.parse(number === 1 ? text.trim() : text);
    } catch {
      torn = { text, line: number };
      return;
    }
    const parsed = episodeSchema.safeParse(value);
    if (!parsed.success)
      throw damaged(file, number, `is not an episode (see its "${parsed.error.issues[0]?.path.join(".")}")`);
    yield { text, episode: parsed.data, ended };
  }

  for await (const chunk of createReadStream(file, { encoding: "utf8" }) as AsyncIterable<string>) {
    const pieces = chunk.split("\n");
    const rest = pieces.pop() ?? "";
    for (const piece of pieces) {
      yield* take(pending + piece, true);
      pending = "";
    }
    pending += rest;
  }
  yield* take(pending, false);
  if (torn) yield { text: torn.text, ended: false };
}

function damaged(file: string, line: number, cause: string): InputError {
  return new InputError([
    { file, line, message: `${cause}. Delete this line; the run's own command then plays it again.` },
  ]);
}
