import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Probe, probeSchema } from "../../episode/probe/record.js";
import { probeManifestFile, readManifestFile } from "../read.js";
import type { RecordKind } from "../records.js";
import { manifestExtender, openRecords, type Store } from "../store.js";
import { joinProbeManifests, type ProbeManifest, probeDifferences, probeManifestSchema } from "./manifest.js";

type ProbeJob = Pick<Probe, "scenario" | "toolset" | "model">;

export type ProbeStore = Store<ProbeJob, Probe>;

export const PROBES: RecordKind<ProbeJob, Probe> = {
  file: "probes.jsonl",
  noun: "a probe",
  schema: probeSchema,
  keyOf: ({ scenario, toolset, model }) => JSON.stringify([scenario, toolset, model]),
  failed: () => false,
};

export function holdsProbes(folder: string): boolean {
  return existsSync(probeManifestFile(folder)) || existsSync(join(folder, PROBES.file));
}

export function readProbeManifest(folder: string): ProbeManifest {
  return readManifestFile(probeManifestFile(folder), probeManifestSchema);
}

const extended = manifestExtender({
  name: "probes",
  isIn: holdsProbes,
  read: readProbeManifest,
  differences: probeDifferences,
  join: joinProbeManifests,
});

/** Locks a folder of probes, creating or extending it. */
export function openProbeStore(folder: string, manifest: ProbeManifest): Promise<ProbeStore> {
  return openRecords(folder, PROBES, { file: probeManifestFile(folder), extend: () => extended(folder, manifest) });
}
