import { appendFileSync, closeSync, existsSync, fstatSync, ftruncateSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { type Draft, openDraft, writeAtomically } from "../base/atomic-write.js";
import { InputError, messageOf } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import { withoutPaths } from "../base/without-paths.js";
import type { Episode } from "../episode/score/episode.js";
import { unlikeAdaptations, withAdaptations } from "./adaptations.js";
import { differences, joinManifests } from "./compatibility.js";
import { lockFolder } from "./lock.js";
import type { Manifest } from "./manifest.js";
import { type Offers, offersFile, withOffers } from "./offers.js";
import type { Job } from "./plan.js";
import { decisionManifestFile, EPISODES, episodesFile, manifestFile, probeManifestFile, readManifest } from "./read.js";
import { type RecordKind, readLines } from "./records.js";

export interface Store<Key = Job, Item = Episode> {
  /** Whether the record is stored and finished. One that ended in an error is not. */
  has(job: Key): boolean;
  hasFailed(job: Key): boolean;
  /** How many are finished. */
  count(): number;
  append(item: Item): void;
  close(): Promise<void>;
}

/** The disk failed. What was stored before is intact. */
export class StoreError extends Error {
  override name = "StoreError";
}

/**
 * Locks a run's folder, creating or extending it. The manifest gains any seed or adaptation that an episode brings.
 * `onLocked` runs once the inputs are known to fit, and before any episode is read.
 */
export async function openStore(
  folder: string,
  manifest: Manifest,
  offers: Offers,
  onLocked?: (folder: string) => void,
): Promise<Store> {
  let listed = manifest;
  const extend = (): Manifest => {
    listed = extendManifest(folder, listed);
    save(offersFile(folder), withOffers(folder, offers));
    onLocked?.(folder);
    return listed;
  };
  // What a server refuses shows only in play, so the manifest cannot tell beforehand that it has changed.
  const firstOf = new Map<string, Episode["adaptations"]>();
  const refuseUnlike = ({ model: name, adaptations, steps }: Episode): void => {
    if (steps === 0) return;
    if (!firstOf.has(name)) firstOf.set(name, adaptations);
    const changed = unlikeAdaptations({ name, adaptations: firstOf.get(name) }, { name, adaptations });
    if (changed.length > 0) throw otherInputs(folder, changed);
  };
  const store = await openRecords(folder, EPISODES, { file: manifestFile(folder), extend, admit: refuseUnlike });
  const seeds = new Set(listed.seeds);
  return {
    ...store,
    append(episode) {
      refuseUnlike(episode);
      const { model: name, adaptations = [] } = episode;
      const known = listed.models.find((model) => model.name === name)?.adaptations ?? [];
      if (!seeds.has(episode.seed) || adaptations.some((key) => !known.includes(key))) {
        seeds.add(episode.seed);
        listed = withAdaptations({ ...listed, seeds: [...seeds].sort((a, b) => a - b) }, [{ name, adaptations }]);
        saveManifest(manifestFile(folder), listed);
      }
      store.append(episode);
    },
  };
}

/** `manifest.extend` runs under the lock, and gives what to write to `manifest.file`. `admit` sees each stored record. */
export async function openRecords<Key, Item extends Key>(
  folder: string,
  kind: RecordKind<Key, Item>,
  manifest: { file: string; extend(): object; admit?(stored: Item): void },
): Promise<Store<Key, Item>> {
  const path = join(folder, kind.file);
  const unlock = await claim(folder);
  try {
    saveManifest(manifest.file, manifest.extend());
    const finished = new Set<string>();
    const failed = new Set<string>();
    let untidy = false;
    const note = (item: Item): void => {
      const key = kind.keyOf(item);
      untidy ||= finished.has(key) || failed.has(key);
      (kind.failed(item) ? failed : finished).add(key);
    };
    const tidy = async (): Promise<void> => {
      if (untidy) await replaceFile(path, standingLines(folder, kind, finished));
      untidy = false;
    };

    for await (const { item, ended } of readLines(folder, kind)) {
      if (item) manifest.admit?.(item);
      if (item) note(item);
      untidy ||= !ended;
    }
    await tidy();

    const file = openSync(path, "a");
    return {
      has: (job) => finished.has(kind.keyOf(job)),
      hasFailed: (job) => failed.has(kind.keyOf(job)),
      count: () => finished.size,
      append(item) {
        if (finished.has(kind.keyOf(item))) return;
        appendLine(file, JSON.stringify(shareable(item)), folder);
        note(item);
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

const MANIFEST_FILES = { episodes: manifestFile, probes: probeManifestFile, decisions: decisionManifestFile };

/** How the manifests of one kind of record are read, compared and joined. */
interface ManifestKind<Listed> {
  name: keyof typeof MANIFEST_FILES;
  isIn(folder: string): boolean;
  read(folder: string): Listed;
  differences(stored: Listed, next: Listed): string[];
  join(stored: Listed, next: Listed): Listed;
}

/** What a folder's manifest would become. It holds one kind of record, and refuses other inputs than the stored ones. */
export function manifestExtender<Listed>(kind: ManifestKind<Listed>): (folder: string, manifest: Listed) => Listed {
  return (folder, manifest) => {
    for (const [name, fileOf] of Object.entries(MANIFEST_FILES)) {
      if (name !== kind.name && existsSync(fileOf(folder))) {
        throw otherInputs(folder, [`it is of ${name}, not ${kind.name}`]);
      }
    }
    if (!kind.isIn(folder)) return manifest;
    const stored = kind.read(folder);
    const changed = kind.differences(stored, manifest);
    if (changed.length > 0) throw otherInputs(folder, changed);
    return kind.join(stored, manifest);
  };
}

export const extendManifest = manifestExtender({
  name: "episodes",
  isIn: (folder) => existsSync(manifestFile(folder)) || existsSync(episodesFile(folder)),
  read: readManifest,
  differences,
  join: joinManifests,
});

function otherInputs(folder: string, changed: string[]): InputError {
  const reasons = changed.map((reason) => `  ${reason}`).join("\n");
  return new InputError(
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

/** Each record once, byte for byte, without a torn line or a failed attempt that a later one replaced. */
async function* standingLines<Key, Item extends Key>(
  folder: string,
  kind: RecordKind<Key, Item>,
  finished: Set<string>,
): AsyncGenerator<string> {
  const written = new Set<string>();
  const failed = new Map<string, string>();
  for await (const { text, item } of readLines(folder, kind)) {
    if (item === undefined) continue;
    const key = kind.keyOf(item);
    if (!finished.has(key)) failed.set(key, `${text}\n`);
    else if (!kind.failed(item) && !written.has(key)) {
      written.add(key);
      yield `${text}\n`;
    }
  }
  yield* failed.values();
}

/** Runs get committed and attached to reports, and an error may name any folder of this machine. */
function shareable(item: unknown): unknown {
  return isRecord(item) && typeof item.error === "string" ? { ...item, error: withoutPaths(item.error) } : item;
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

function saveManifest(file: string, manifest: object): void {
  save(file, `${JSON.stringify(manifest, null, 2)}\n`);
}

function save(file: string, text: string): void {
  try {
    writeAtomically(file, text);
  } catch (error) {
    throw diskFailure(file, error);
  }
}

async function replaceFile(path: string, pieces: AsyncIterable<string>): Promise<void> {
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
