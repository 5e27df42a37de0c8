import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { DECISIONS, type DecisionProbe, decisionProbeSchema } from "../../episode/decisions/record.js";
import { differences, joinManifests } from "../compatibility.js";
import { manifestSchema } from "../manifest.js";
import { decisionManifestFile, readManifestFile } from "../read.js";
import type { RecordKind } from "../records.js";
import { manifestExtender, openRecords, type Store } from "../store.js";

/** `decisions.json`: a run's manifest, and what a report needs besides the probes. */
const decisionManifestSchema = manifestSchema.extend({
  decisions: z.object({ version: z.number(), asked: z.array(z.enum(DECISIONS)) }),
  /** The models whose servers list only their likeliest tokens. */
  inexact: z.array(z.string()),
});

export type DecisionManifest = z.infer<typeof decisionManifestSchema>;

type Named = Pick<DecisionProbe, "scenario" | "seed" | "toolset" | "model" | "decision">;

export const DECISION_PROBES: RecordKind<Named, DecisionProbe> = {
  file: "decisions.jsonl",
  noun: "a probe of a decision",
  schema: decisionProbeSchema,
  keyOf: ({ scenario, seed, toolset, model, decision }) => JSON.stringify([scenario, seed, toolset, model, decision]),
  failed: () => false,
};

export function holdsDecisions(folder: string): boolean {
  return existsSync(decisionManifestFile(folder)) || existsSync(join(folder, DECISION_PROBES.file));
}

export function readDecisionManifest(folder: string): DecisionManifest {
  return readManifestFile(decisionManifestFile(folder), decisionManifestSchema);
}

/** Why the probes of two runs cannot be paired; empty when they can. */
export function decisionDifferences(a: DecisionManifest, b: DecisionManifest): string[] {
  return [
    ...differences(a, b),
    ...(a.decisions.version === b.decisions.version ? [] : ["the version of the probe differs"]),
  ];
}

export function joinDecisionManifests(a: DecisionManifest, b: DecisionManifest): DecisionManifest {
  const asked = DECISIONS.filter((decision) => [a, b].some(({ decisions }) => decisions.asked.includes(decision)));
  const inexact = [...new Set([...a.inexact, ...b.inexact])];
  return { ...joinManifests(a, b), decisions: { ...a.decisions, asked }, inexact };
}

const extended = manifestExtender({
  name: "decisions",
  isIn: holdsDecisions,
  read: readDecisionManifest,
  differences: decisionDifferences,
  join: joinDecisionManifests,
});

/** Locks a folder of decisions, creating or extending it. */
export function openDecisionStore(folder: string, manifest: DecisionManifest): Promise<Store<Named, DecisionProbe>> {
  return openRecords(folder, DECISION_PROBES, {
    file: decisionManifestFile(folder),
    extend: () => extended(folder, manifest),
  });
}
