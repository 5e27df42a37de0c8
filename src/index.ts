import { readProbeRuns } from "./compare/probe/read.js";
import { type ProbeSummary, summariseProbes } from "./compare/probe/summary.js";
import { summarise } from "./compare/report/summary.js";
import type { Summary } from "./compare/report/types.js";
import { runProbes } from "./run/probe/run.js";
import { loadProbeSettings, type ProbeInput } from "./run/probe/settings.js";
import { runTrial } from "./run/run.js";
import { loadSettings, type SettingsInput } from "./run/settings.js";

export { type Diff, type DiffOptions, diff } from "./author/diff/diff.js";
export { type Inspection, type InspectOptions, inspect } from "./author/inspect/inspect.js";
export { type GateOptions, gate } from "./compare/gate/gate.js";
export type { GateResult } from "./compare/gate/result.js";
export type { ProbeSummary, Summary };

export interface RunOptions extends SettingsInput {
  signal?: AbortSignal;
  warn?(text: string): void;
}

export interface RunResult {
  folder: string;
  /** Episodes that a model or server failed. The same call plays them again. */
  errors: number;
  summary: Summary;
}

/** Does what `tooltrial run` does, and prints nothing. */
export async function run({ signal, warn, ...options }: RunOptions = {}): Promise<RunResult> {
  const { folder, errors } = await runTrial(loadSettings(options), { signal, warn });
  return { folder, errors, summary: await report(folder) };
}

/** Returns what `tooltrial report --format json` prints. */
export function report(folders: string | string[], options: { base?: string } = {}): Promise<Summary> {
  return summarise([folders].flat(), options);
}

export interface ProbeOptions extends ProbeInput {
  signal?: AbortSignal;
  warn?(text: string): void;
}

/** Does what `tooltrial probe` does, and prints nothing. `summary` is what `--format json` prints. */
export async function probe({ signal, warn, ...options }: ProbeOptions = {}): Promise<{
  folder: string;
  summary: ProbeSummary;
}> {
  const folder = await runProbes(loadProbeSettings(options), { signal, warn });
  return { folder, summary: summariseProbes(await readProbeRuns([folder])) };
}
