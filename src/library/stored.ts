import { InputError } from "../base/errors.js";
import { summarise } from "../compare/report/summary.js";
import type { Summary } from "../compare/report/types.js";
import type { Episode } from "../episode/score/episode.js";
import { loadOnlyScenarios } from "../run/inputs.js";
import { readEpisodes, readManifest } from "../run/read.js";
import { type Rescored, rescoreRun } from "../run/rescore.js";
import type { Scorer } from "../run/scorer.js";
import { hooksOf, OBSERVED, type Observed } from "./events.js";
import { type Inputs, labelObjects, refuseUnknown } from "./options.js";

/** Returns what `tooltrial report --format json` prints. */
export async function report(folders: string | string[], options: { base?: string } = {}): Promise<Summary> {
  refuseUnknown("report", options, ["base"]);
  return summarise([folders].flat(), options);
}

/** Streams the episodes of a run's folder. */
export async function* episodes(folder: string): AsyncGenerator<Episode> {
  readManifest(folder);
  yield* readEpisodes(folder);
}

export interface RescoreOptions extends Pick<Inputs, "scenarios">, Observed {
  /** A new folder for the result. */
  out: string;
  scorer?: Scorer;
}

/** Does what `tooltrial rescore` does, and prints nothing. */
export async function rescore(folder: string, options: RescoreOptions): Promise<Rescored & { summary: Summary }> {
  refuseUnknown("rescore", options, ["out", "scenarios", "scorer", ...Object.keys(OBSERVED)]);
  const { out, scenarios: edited, provided } = labelObjects(options);
  if (!out) throw new InputError('rescore needs a new folder in "out".');
  const scenarios = edited ? loadOnlyScenarios({ ...provided, scenarios: edited }) : [];
  const result = await rescoreRun(folder, { ...hooksOf(options), out, scenarios, scorer: provided.scorer });
  return { ...result, summary: await report(out) };
}
