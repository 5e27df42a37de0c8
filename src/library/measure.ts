import { type GateOptions as GateFlags, gate as runGate } from "../compare/gate/gate.js";
import type { GateResult } from "../compare/gate/result.js";
import { readProbeRuns } from "../compare/probe/read.js";
import { type ProbeSummary, summariseProbes } from "../compare/probe/summary.js";
import { summarise } from "../compare/report/summary.js";
import type { Summary } from "../compare/report/types.js";
import { runProbes } from "../run/probe/run.js";
import { loadProbeSettings, type ProbeInput } from "../run/probe/settings.js";
import { type RunResult as Played, runTrial } from "../run/run.js";
import type { Scorer } from "../run/scorer.js";
import { loadSettings, type SettingsInput } from "../run/settings.js";
import { hooksOf, OBSERVED, type Observed } from "./events.js";
import {
  type Known,
  labelObjects,
  refuseUnknown,
  settingNames,
  type ToolsetInput,
  type WithObjects,
} from "./options.js";

/** Settings that only a gate reads. */
const OF_GATES = ["acceptTokens", "acceptUncovered"] as const;
type OfGates = (typeof OF_GATES)[number];

export interface RunOptions extends WithObjects<Omit<SettingsInput, OfGates | "by">>, Observed {
  scorer?: Scorer;
  /** The address of a Redis, whose workers play the episodes. */
  queue?: string;
}

export interface RunResult extends Played {
  summary: Summary;
}

/** Does what `tooltrial run` does, and prints nothing. */
export async function run(options: RunOptions = {}): Promise<RunResult> {
  const known: Known<RunOptions> = { ...OBSERVED, scorer: true, queue: true };
  refuseUnknown("run", options, [...settingNames("by", ...OF_GATES), ...Object.keys(known)]);
  const { download, ...hooks } = hooksOf(options);
  const { folder, errors } = await runTrial(loadSettings(labelObjects(options), { download }), {
    ...hooks,
    queue: options.queue,
    progress: (done, total, episode) => episode && options.onEvent?.({ type: "episode", episode, done, total }),
  });
  return { folder, errors, summary: await summarise([folder], {}) };
}

export interface ProbeOptions extends WithObjects<Omit<ProbeInput, OfGates>>, Observed {}

/** Does what `tooltrial probe` does, and prints nothing. `summary` is what `--format json` prints. */
export async function probe(options: ProbeOptions = {}): Promise<{ folder: string; summary: ProbeSummary }> {
  const ofEpisodes = ["seeds", "firstSeed", "concurrency", "maxSteps", "record", "replay", "shard"];
  refuseUnknown("probe", options, [...settingNames(...ofEpisodes, ...OF_GATES), ...Object.keys(OBSERVED)]);
  const { download, ...hooks } = hooksOf(options);
  const folder = await runProbes(loadProbeSettings(labelObjects(options), { download }), {
    ...hooks,
    progress: (done, total, probe) => probe && options.onEvent?.({ type: "probe", probe, done, total }),
  });
  return { folder, summary: summariseProbes(await readProbeRuns([folder])) };
}

export interface GateOptions extends Omit<WithObjects<GateFlags>, "base" | "head" | "onProbe">, Observed {
  /** The tool set before the change, or `git:REF:PATH`. Default: that of `tooltrial.yaml`, as last committed if it is head too. */
  base?: ToolsetInput;
  /** The tool set after it. Default: the one tool set of `tooltrial.yaml`. */
  head?: ToolsetInput;
  scorer?: Scorer;
}

/**
 * Says whether head may replace base. A failed gate is a result, and so is a model that fails.
 * It throws `InputError` for bad input, and `ServerError` when a server does not start.
 */
export async function gate(options: GateOptions = {}): Promise<GateResult> {
  const known: Known<GateOptions> = {
    ...{ base: true, head: true, margin: true, toolMargin: true, maxPairs: true, maxTokenGrowth: true, maxTime: true },
    ...{ tokensOnly: true, dryRun: true, onUndecided: true, queue: true, scorer: true, download: true, progress: true },
    ...OBSERVED,
  };
  refuseUnknown("gate", options, [...settingNames("toolsets", "shard"), ...Object.keys(known)]);
  const { warn, download } = hooksOf(options);
  return runGate({
    ...labelObjects(options),
    warn,
    download: options.download ?? download,
    onProbe: (done, total, probe) => probe && options.onEvent?.({ type: "probe", probe, done, total }),
    progress(soFar) {
      options.progress?.(soFar);
      options.onEvent?.({ type: "pair", ...soFar });
    },
  });
}
