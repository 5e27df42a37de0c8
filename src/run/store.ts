import { appendFileSync, closeSync, existsSync, fstatSync, ftruncateSync, mkdirSync, openSync } from "node:fs";
import { type Draft, openDraft } from "../base/atomic-write.js";
import { InputError, messageOf } from "../base/errors.js";
import type { Episode } from "../episode/score/episode.js";
import { differences, joinManifests } from "./compatibility.js";
import { lockFolder } from "./lock.js";
import type { Manifest } from "./manifest.js";
import { type Job, jobKey } from "./plan.js";
import { episodesFile, manifestFile, readLines, readManifest } from "./read.js";

export interface Store {
  /** Whether the episode is stored and finished. One that ended in an error is not. */
  has(job: Job): boolean;
  hasFailed(job: Job): boolean;
  append(episode: Episode): void;
  close(): Promise<void>;
}

/** The disk failed. What was stored before is intact. */
export class StoreError extends Error {
  override name = "StoreError";
}

/** Locks a run's folder, creating or extending it. */
export async function openStore(folder: string, manifest: Manifest): Promise<Store> {
  const unlock = await claim(folder);
  try {
    const joined = extendManifest(folder, manifest);
    await replaceFile(manifestFile(folder), [`${JSON.stringify(joined, null, 2)}\n`]);
    const finished = new Set<string>();
    const failed = new Set<string>();
    let untidy = false;
    const note = (episode: Episode): void => {
      const key = jobKey(episode);
      untidy ||= finished.has(key) || failed.has(key);
      (episode.ending === "error" ? failed : finished).add(key);
    };
    const tidy = async (): Promise<void> => {
      if (untidy) await replaceFile(episodesFile(folder), standingLines(folder, finished));
      untidy = false;
    };

    for await (const { episode, ended } of readLines(folder)) {
      if (episode) note(episode);
      untidy ||= !ended;
    }
    await tidy();

    const file = openSync(episodesFile(folder), "a");
    return {
      has: (job) => finished.has(jobKey(job)),
      hasFailed: (job) => failed.has(jobKey(job)),
      append(episode) {
        if (finished.has(jobKey(episode))) return;
        appendLine(file, JSON.stringify(episode), folder);
        note(episode);
      },
      async close() {
        closeSync(file);
        await tidy().finally(unlock);
      },
    };
  } catch (error) {
    unlock();
    throw error;
  }
}

/** What the folder's manifest would become. Refuses inputs that differ from those of the stored episodes. */
export function extendManifest(folder: string, manifest: Manifest): Manifest {
  if (!existsSync(manifestFile(folder)) && !existsSync(episodesFile(folder))) return manifest;
  const stored = readManifest(folder);
  const changed = differences(stored, manifest);
  if (changed.length === 0) return joinManifests(stored, manifest);
  const reasons = changed.map((reason) => `  ${reason}`).join("\n");
  throw new InputError(
    `${folder} holds a run with other inputs:\n${reasons}\nChoose another folder with --out, or undo the change.`,
  );
}

async function claim(folder: string): Promise<() => void> {
  try {
    mkdirSync(folder, { recursive: true });
    return await lockFolder(folder);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if ((error as NodeJS.ErrnoException).code === "ENOSPC") throw diskFailure(folder, error);
    throw new InputError(`Cannot write to ${folder}: ${messageOf(error)}. Choose another folder with --out.`);
  }
}

/** Each episode once, byte for byte, without a torn line or a failed attempt that a later one replaced. */
async function* standingLines(folder: string, finished: Set<string>): AsyncGenerator<string> {
  const written = new Set<string>();
  const failed = new Map<string, string>();
  for await (const { text, episode } of readLines(folder)) {
    if (episode === undefined) continue;
    const key = jobKey(episode);
    if (!finished.has(key)) failed.set(key, `${text}\n`);
    else if (episode.ending !== "error" && !written.has(key)) {
      written.add(key);
      yield `${text}\n`;
    }
  }
  yield* failed.values();
}

function appendLine(file: number, line: string, folder: string): void {
  const { size } = fstatSync(file);
  try {
    appendFileSync(file, `${line}\n`);
  } catch (error) {
    // Half a line must not stand before the next one.
    ftruncateSync(file, size);
    throw diskFailure(folder, error);
  }
}

async function replaceFile(path: string, pieces: Iterable<string> | AsyncIterable<string>): Promise<void> {
  let draft: Draft | undefined;
  try {
    draft = openDraft(path);
    for await (const piece of pieces) draft.append(piece);
    draft.commit();
  } catch (error) {
    throw diskFailure(path, error);
  } finally {
    draft?.discard();
  }
}

function diskFailure(path: string, error: unknown): StoreError {
  return new StoreError(
    `Cannot write to ${path}: ${messageOf(error)}. Finished episodes are safe: free some space, then run the same command again.`,
  );
}
