import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../base/errors.js";
import { siblingsOf } from "../../base/input/text.js";
import { byText } from "../../base/lists.js";
import type { Probe } from "../../episode/probe/record.js";
import { joinProbeManifests, probeDifferences } from "../../run/probe/manifest.js";
import { holdsProbes, PROBES, readProbeManifest } from "../../run/probe/store.js";
import { manifestFile } from "../../run/read.js";
import { readRecords } from "../../run/records.js";
import type { ProbeRun } from "./summary.js";

/**
 * Sorts folders into those of probes and those that are read as episodes. A folder of runs stands for all of them,
 * and so may be of both kinds.
 */
export function byKind(named: string[]): { probes: string[]; episodes: string[] } {
  const holdsEpisodes = (folder: string): boolean => existsSync(manifestFile(folder));
  const kinds = named.map((folder) => {
    if (holdsProbes(folder)) return { probes: [folder], episodes: [] };
    const inside = holdsEpisodes(folder) ? [] : siblingsOf(manifestFile(folder)).sort(byText);
    const probes = inside.filter(holdsProbes);
    return { probes, episodes: probes.length === 0 || inside.some(holdsEpisodes) ? [folder] : [] };
  });
  const probes = new Map(kinds.flatMap((kind) => kind.probes).map((folder) => [resolve(folder), folder]));
  return { probes: [...probes.values()], episodes: kinds.flatMap((kind) => kind.episodes) };
}

/** Refuses folders whose probes cannot be paired. A probe that several hold counts once. */
export async function readProbeRuns(folders: string[]): Promise<ProbeRun> {
  const runs = folders.map((folder) => ({ folder, manifest: readProbeManifest(folder) }));
  for (const [index, later] of runs.entries()) {
    for (const earlier of runs.slice(0, index)) {
      const reasons = probeDifferences(earlier.manifest, later.manifest).map((reason) => `  ${reason}`);
      const heading = `The probes of ${earlier.folder} and ${later.folder} are not comparable:`;
      if (reasons.length > 0) throw new InputError([heading, ...reasons, "Report each folder by itself."].join("\n"));
    }
  }
  const probes = new Map<string, Probe>();
  for (const folder of folders) {
    for await (const probe of readRecords(folder, PROBES)) {
      if (!probes.has(PROBES.keyOf(probe))) probes.set(PROBES.keyOf(probe), probe);
    }
  }
  return { manifest: runs.map(({ manifest }) => manifest).reduce(joinProbeManifests), probes: [...probes.values()] };
}
