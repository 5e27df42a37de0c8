import type { DecisionProbe } from "../../episode/decisions/record.js";
import {
  DECISION_PROBES,
  type DecisionManifest,
  decisionDifferences,
  joinDecisionManifests,
  readDecisionManifest,
} from "../../run/decisions/store.js";
import { readComparable } from "../probe/read.js";

export interface DecisionRun {
  manifest: DecisionManifest;
  probes: DecisionProbe[];
}

export function readDecisionRuns(folders: string[]): Promise<DecisionRun> {
  return readComparable(folders, DECISION_PROBES, {
    read: readDecisionManifest,
    differences: decisionDifferences,
    join: joinDecisionManifests,
  });
}
