import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { InputError, messageOf } from "../../base/errors.js";
import { DECISION_PROBES } from "../../run/decisions/store.js";
import { offersFile } from "../../run/offers.js";
import { PROBES } from "../../run/probe/store.js";
import { decisionManifestFile, episodesFile, manifestFile, probeManifestFile } from "../../run/read.js";

export function writeOutput(file: string, text: string, flag = "--output"): void {
  const ofRuns = [
    episodesFile("."),
    manifestFile("."),
    offersFile("."),
    PROBES.file,
    probeManifestFile("."),
    DECISION_PROBES.file,
    decisionManifestFile("."),
  ];
  if (ofRuns.some((stored) => basename(stored) === basename(file))) {
    throw new InputError(`${flag}: ${basename(file)} is the name of a run's own file. Choose another.`);
  }
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new InputError(`Cannot write to ${file}: ${messageOf(error)}. Choose another file with ${flag}.`);
  }
}
