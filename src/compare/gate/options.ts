import { existsSync, realpathSync } from "node:fs";
import { parseDuration } from "../../base/duration.js";
import { InputError } from "../../base/errors.js";
import type { DownloadWatcher } from "../../model/types.js";
import { modelSpecs } from "../../run/models.js";
import type { ProbeHooks } from "../../run/probe/run.js";
import { type Measure, refuseFreeCalls } from "../../run/probe/settings.js";
import { loadSettings, type Settings, type SettingsInput } from "../../run/settings.js";
import type { Sides } from "../../run/sides/load.js";
import { DEFAULT_MARGINS } from "../probe/gate/judge.js";

/** The command's flags in camel case. What is left out of a run's settings comes from `tooltrial.yaml` and the environment. */
export interface GateOptions extends Omit<SettingsInput, "toolsets" | "shard" | "model"> {
  /**
   * The tool set before the change: a file, a snapshot, a bundled name, or `git:REF:PATH`.
   * Default: the one tool set of `tooltrial.yaml`, as last committed if it is head too.
   */
  base?: string;
  /** The tool set after it. Default: the one tool set of `tooltrial.yaml`. */
  head?: string;
  model?: string | string[];
  /** The drop over all scenarios that a pass rules out. Default: 0.1 of the solve rate, and less of a probability. */
  margin?: number;
  /** By choice or call: the most that the tasks of any one tool may lose. */
  toolMargin?: number;
  /** Default: 300, or `seeds` for each scenario if that is given. */
  maxPairs?: number;
  /** How far the definitions may grow. Default: "10%". */
  maxTokenGrowth?: string;
  /** How long pairs are played for. Default: "30m". */
  maxTime?: string;
  /** Checks token growth alone, with no model. */
  tokensOnly?: boolean;
  /** Checks all that needs no model, and says what would be played. */
  dryRun?: boolean;
  /** Sets `exitCode` to 0 or 1 instead of 3. The verdict stays `undecided`. */
  onUndecided?: "pass" | "fail";
  /** The address of a Redis, whose workers play the episodes. */
  queue?: string;
  signal?: AbortSignal;
  /** Follows the download of an `hf:` model. */
  download?: DownloadWatcher;
  warn?(text: string): void;
  /** Called after each pair, with the episodes that each side has solved so far. */
  progress?(soFar: { pairs: number; base: number; head: number }): void;
  onProbe?: ProbeHooks["progress"];
}

export interface Limits {
  margin: number;
  toolMargin: number;
  maxPairs(scenarios: number): number;
  /** As a share of base. */
  tokenGrowth: number;
  timeMs: number;
}

const EPISODE_MARGINS = { margin: 0.1, toolMargin: 1 };
const DEFAULT_PAIRS = 300;
const MOST_PAIRS = 100_000;

/** Undefined for a gate of episodes. */
export function probedBy({ by }: Pick<Settings, "by">): Measure | undefined {
  return by === "episodes" ? undefined : by;
}

/** Under another spelling, a file would be compared with itself, and pass. */
function isSameFile(a: string, b: string): boolean {
  return a === b || (existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b));
}

export function readOptions(options: GateOptions): { references: Sides<string>; settings: Settings; limits: Limits } {
  const { maxPairs, maxTokenGrowth = "10%", maxTime = "30m", onUndecided, seeds } = options;
  // A folder in tooltrial.yaml is that of `run`, and holds other tool sets.
  const settings = { ...loadSettings(options, { download: options.download }), out: options.out };
  const by = probedBy(settings);
  const defaults = by ? DEFAULT_MARGINS : EPISODE_MARGINS;
  const { margin = defaults.margin, toolMargin = Math.max(defaults.toolMargin, margin) } = options;
  if (by) refuseFreeCalls(options);
  const ofEpisodes = {
    "--max-pairs": maxPairs,
    "--queue": options.queue,
    "--record": options.record,
    scorer: settings.scorer,
  };
  const [misplaced] = Object.entries(ofEpisodes).find(([, given]) => by && given !== undefined) ?? [];
  const [own = ""] = settings.toolsets.length === 1 ? settings.toolsets : [];
  const head = options.head ?? own;
  const base = options.base ?? (own && isSameFile(own, head) ? `git:HEAD:${own}` : own);
  const timeMs = parseDuration(String(maxTime)) ?? 0;
  const rules: [holds: unknown, message: string][] = [
    [base && head, "Give both --base and --head, or name one tool set in tooltrial.yaml."],
    [margin > 0 && margin < 1, "--margin must be a share above 0 and below 1, such as 0.1."],
    [
      options.toolMargin === undefined || (toolMargin > 0 && toolMargin <= 1),
      "--tool-margin must be a share above 0 and up to 1, such as 0.2.",
    ],
    [by || options.toolMargin === undefined, "--tool-margin needs --by choice or --by call."],
    [!misplaced, `A gate by ${by} plays no episodes. Remove ${misplaced}, or use --by episodes.`],
    [
      maxPairs === undefined || (Number.isInteger(maxPairs) && maxPairs >= 1 && maxPairs <= MOST_PAIRS),
      `--max-pairs must be a whole number from 1 to ${MOST_PAIRS}.`,
    ],
    // The sign is required, since a bare 0.2 could mean either.
    [/^\d+(\.\d+)?%$/.test(maxTokenGrowth), "--max-token-growth must be a percentage, such as 10%."],
    [timeMs > 0, "--max-time must be a length of time with its unit, such as 30m."],
    // The text "false" would otherwise turn them on, and the gate green.
    [
      [options.tokensOnly, options.dryRun].every((on) => !on || on === true),
      "tokensOnly and dryRun must be true or false.",
    ],
    [[undefined, "pass", "fail"].includes(onUndecided), "--on-undecided must be pass or fail."],
    [options.tokensOnly || modelSpecs(settings).length === 1, "A gate plays one model. Name one with --model."],
  ];
  const problems = rules.filter(([holds]) => !holds).map(([, message]) => ({ message }));
  if (problems.length > 0) throw new InputError(problems);
  return {
    references: { base, head },
    settings,
    limits: {
      margin,
      toolMargin,
      maxPairs: (scenarios) =>
        maxPairs ?? (seeds === undefined ? DEFAULT_PAIRS : Math.min(settings.seeds * scenarios, MOST_PAIRS)),
      tokenGrowth: Number.parseFloat(maxTokenGrowth) / 100,
      timeMs,
    },
  };
}
