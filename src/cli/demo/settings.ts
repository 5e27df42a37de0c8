import { bundlePath, locateFiles } from "../../base/input/locate.js";
import { loadSettings, type Settings } from "../../run/settings.js";

/** The fewest causes from which a report speaks of incidents in general. */
const INCIDENTS = 8;

/** Those of the recording. They are the defaults, written out so that no setting of the user's reaches a replay. */
const RECORDED = {
  seeds: 1,
  firstSeed: 1,
  calls: "prompted",
  temperature: 0.7,
  contextSize: 8192,
  maxOutputTokens: 512,
  maxSteps: 10,
  concurrency: 1,
  crowd: undefined,
  primary: undefined,
} as const;

/**
 * The user's model settings with the demo's own comparison, whatever trial `tooltrial.yaml` describes. Nothing in it was
 * chosen by its result: the default tool sets, the first easy incidents in the alphabet, and the first seed.
 */
export function demoSettings(flags: { seeds?: string; out?: string }): Settings {
  const configured = loadSettings(flags);
  const bundled = (kind: "scenarios" | "toolsets", path: string): string[] =>
    locateFiles(`${bundlePath(kind)}/${path}`, kind);
  return {
    ...configured,
    scenarios: bundled("scenarios", "incidents/easy").slice(0, INCIDENTS),
    toolsets: [...bundled("toolsets", "naive.yaml"), ...bundled("toolsets", "compact.yaml")],
    seeds: flags.seeds === undefined ? 1 : configured.seeds,
    out: flags.out,
    record: undefined,
    replay: undefined,
    shard: undefined,
  };
}

export function recordedSettings(settings: Settings): Settings {
  return { ...settings, ...RECORDED };
}
