import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../base/errors.js";
import { mean } from "../../base/stats/sample.js";
import type { ModelIdentity } from "../../model/types.js";
import { readEpisodes, readManifest } from "../read.js";

export interface Pace {
  secondsEach: number;
  /** How many earlier episodes it is the mean of. With none, it is an assumption. */
  measuredOn: number;
}

/** A small model on a CPU, and the scripted solver. */
const ASSUMED_SECONDS = { model: 20, script: 0.02 };
const ENOUGH = 200;

/** From the run's own folder, or else from other runs of this model under `results/`. */
export async function paceOf(model: ModelIdentity, folder: string | undefined): Promise<Pace> {
  const others = existsSync("results") ? readdirSync("results").map((name) => join("results", name)) : [];
  for (const candidate of [...(folder === undefined ? [] : [folder]), ...others]) {
    const seconds = await timesIn(candidate, model);
    if (seconds.length > 0) return { secondsEach: mean(seconds), measuredOn: seconds.length };
  }
  return { secondsEach: model.backend === "script" ? ASSUMED_SECONDS.script : ASSUMED_SECONDS.model, measuredOn: 0 };
}

async function timesIn(folder: string, model: ModelIdentity): Promise<number[]> {
  const seconds: number[] = [];
  try {
    if (!readManifest(folder).models.some(({ name, backend }) => name === model.name && backend === model.backend))
      return [];
    for await (const { model: name, ending, timing } of readEpisodes(folder)) {
      if (name === model.name && ending !== "error" && timing.cacheHits === 0) seconds.push(timing.seconds);
      if (seconds.length === ENOUGH) break;
    }
  } catch (error) {
    // A folder that is no run, or a damaged one, only has no times to give.
    if (!(error instanceof InputError)) throw error;
  }
  return seconds;
}
