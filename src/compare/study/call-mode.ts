import { existsSync } from "node:fs";
import { join } from "node:path";
import { manifestFile, readEpisodes } from "../../run/read.js";
import { CALLS } from "./plan.js";

/** `auto` is the model left free, in its own format or a prompted one. */
export const CALL_MODES = ["constrained", "auto"] as const;
type CallMode = (typeof CALL_MODES)[number];

export interface CallModeChoice {
  model: string;
  mode: CallMode;
  sentence: string;
}

/** Counts both designs together, so that the choice favours neither. Undefined until both modes have been played. */
export async function chosenCallMode(studyFolder: string): Promise<CallModeChoice | undefined> {
  const planned = CALLS.play.toolsets.length * CALLS.play.scenarios.length * CALLS.play.seeds;
  const reached = { constrained: 0, auto: 0 };
  let model = "";
  for (const mode of CALL_MODES) {
    const folder = join(studyFolder, "calls", mode);
    if (!existsSync(manifestFile(folder))) return undefined;
    let played = 0;
    for await (const episode of readEpisodes(folder)) {
      if (episode.ending === "error") continue;
      model = episode.model;
      played++;
      if (typeof episode.evidenceStep === "number") reached[mode]++;
    }
    if (played !== planned) return undefined;
  }
  const mode = reached.auto - reached.constrained >= CALLS.lead ? "auto" : "constrained";
  const sentence =
    `Constrained calls reached the evidence in ${reached.constrained} of ${planned} trial episodes and free ones in ` +
    `${reached.auto}, so the plan's choice is ${mode === "auto" ? "free" : mode} ones.`;
  return { model, mode, sentence };
}
