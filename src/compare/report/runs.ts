import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../base/errors.js";
import { siblingsOf } from "../../base/input/text.js";
import { byText } from "../../base/lists.js";
import type { Episode } from "../../episode/score/episode.js";
import { unlikeAdaptations } from "../../run/adaptations.js";
import { differences, joinManifests } from "../../run/compatibility.js";
import type { Manifest } from "../../run/manifest.js";
import { manifestFile, readEpisodes, readManifest } from "../../run/read.js";

export interface Runs {
  folders: string[];
  /** One for each folder. */
  manifests: Manifest[];
  joined: Manifest;
}

/** Refuses folders whose episodes cannot be paired. */
export function openRuns(named: string[]): Runs {
  const folders = [...new Map(named.flatMap(runsIn).map((folder) => [resolve(folder), folder])).values()];
  const runs = folders.map((folder) => ({ folder, manifest: readManifest(folder) }));
  if (runs.length === 0) throw new InputError("Name at least one run's folder.");
  for (const [index, later] of runs.entries()) {
    for (const earlier of runs.slice(0, index)) {
      const reasons = differences(earlier.manifest, later.manifest);
      for (const model of earlier.manifest.models) {
        reasons.push(...later.manifest.models.flatMap((other) => unlikeAdaptations(model, other)));
      }
      if (reasons.length === 0) continue;
      const heading = `The episodes of ${earlier.folder} and ${later.folder} are not comparable:`;
      const fix = "Report each folder by itself, or play one of them again with the other's inputs.";
      throw new InputError([heading, ...reasons.map((reason) => `  ${reason}`), fix].join("\n"));
    }
  }
  const manifests = runs.map((run) => run.manifest);
  return { folders, manifests, joined: manifests.reduce((a, b) => joinManifests(a, b)) };
}

/** A folder of runs, such as a CI job's downloaded shards, stands for all of them. */
function runsIn(folder: string): string[] {
  if (existsSync(manifestFile(folder))) return [folder];
  const runs = siblingsOf(manifestFile(folder)).filter((path) => existsSync(manifestFile(path)));
  return runs.length > 0 ? runs.sort(byText) : [folder];
}

export async function* episodesOf(runs: Runs): AsyncIterable<Episode> {
  for (const folder of runs.folders) yield* readEpisodes(folder);
}

/** The same for the two episodes of a pair. */
export function pairKey({ scenario, seed }: { scenario: string; seed: number }): string {
  return `${seed} ${scenario}`;
}

export function armKey({ model, toolset }: { model: string; toolset: string }): string {
  return JSON.stringify([model, toolset]);
}
