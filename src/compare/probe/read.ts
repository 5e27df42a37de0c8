import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../base/errors.js";
import { siblingsOf } from "../../base/input/text.js";
import { byText } from "../../base/lists.js";
import { holdsDecisions } from "../../run/decisions/store.js";
import { joinProbeManifests, probeDifferences } from "../../run/probe/manifest.js";
import { holdsProbes, PROBES, readProbeManifest } from "../../run/probe/store.js";
import { manifestFile } from "../../run/read.js";
import { type RecordKind, readRecords } from "../../run/records.js";
import type { ProbeRun } from "./summary.js";

interface Kinds {
  probes: string[];
  decisions: string[];
  episodes: string[];
}

/**
 * Sorts folders into those of tasks' probes, those of decisions, and those that are read as episodes. A folder of runs
 * stands for all of them, and so may be of several kinds.
 */
export function byKind(named: string[]): Kinds {
  const holdsEpisodes = (folder: string): boolean => existsSync(manifestFile(folder));
  const isProbed = (folder: string): boolean => holdsProbes(folder) || holdsDecisions(folder);
  const kinds = named.map((folder) => {
    if (isProbed(folder)) return { probed: [folder], episodes: [] };
    const inside = holdsEpisodes(folder) ? [] : siblingsOf(manifestFile(folder)).sort(byText);
    const probed = inside.filter(isProbed);
    return { probed, episodes: probed.length === 0 || inside.some(holdsEpisodes) ? [folder] : [] };
  });
  const probed = [...new Map(kinds.flatMap((kind) => kind.probed).map((folder) => [resolve(folder), folder])).values()];
  return {
    probes: probed.filter(holdsProbes),
    decisions: probed.filter(holdsDecisions),
    episodes: kinds.flatMap((kind) => kind.episodes),
  };
}

export function readProbeRuns(folders: string[]): Promise<ProbeRun> {
  return readComparable(folders, PROBES, {
    read: readProbeManifest,
    differences: probeDifferences,
    join: joinProbeManifests,
  });
}

interface Manifests<Manifest> {
  read(folder: string): Manifest;
  differences(a: Manifest, b: Manifest): string[];
  join(a: Manifest, b: Manifest): Manifest;
}

/** Refuses folders whose probes cannot be paired. A probe that several hold counts once. */
export async function readComparable<Manifest, Key, Item extends Key>(
  folders: string[],
  kind: RecordKind<Key, Item>,
  { read, differences, join }: Manifests<Manifest>,
): Promise<{ manifest: Manifest; probes: Item[] }> {
  const runs = folders.map((folder) => ({ folder, manifest: read(folder) }));
  for (const [index, later] of runs.entries()) {
    for (const earlier of runs.slice(0, index)) {
      const reasons = differences(earlier.manifest, later.manifest).map((reason) => `  ${reason}`);
      const heading = `The probes of ${earlier.folder} and ${later.folder} are not comparable:`;
      if (reasons.length > 0) throw new InputError([heading, ...reasons, "Report each folder by itself."].join("\n"));
    }
  }
  const probes = new Map<string, Item>();
  for (const folder of folders) {
    for await (const probe of readRecords(folder, kind)) {
      if (!probes.has(kind.keyOf(probe))) probes.set(kind.keyOf(probe), probe);
    }
  }
  return { manifest: runs.map(({ manifest }) => manifest).reduce(join), probes: [...probes.values()] };
}
