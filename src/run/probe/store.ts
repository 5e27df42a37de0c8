import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Probe, probeSchema } from "../../episode/probe/record.js";
import { probeManifestFile, readManifestFile } from "../read.js";
import type { RecordKind } from "../records.js";
import { openRecords, otherInputs, refuseOtherKinds, type Store } from "../store.js";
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

/** Locks a folder of probes, creating or extending it. */
export function openProbeStore(folder: string, manifest: ProbeManifest): Promise<ProbeStore> {
  const extend = (): ProbeManifest => {
    refuseOtherKinds(folder, "probes");
    if (!holdsProbes(folder)) return manifest;
    const stored = readProbeManifest(folder);
    const changed = probeDifferences(stored, manifest);
    if (changed.length > 0) throw otherInputs(folder, changed);
    return joinProbeManifests(stored, manifest);
  };
  return openRecords(folder, PROBES, { file: probeManifestFile(folder), extend });
}
