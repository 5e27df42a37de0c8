import { bundlePath, locateFiles } from "../../base/input/locate.js";
import { loadSettings, type Settings } from "../../run/settings.js";

/** The fewest causes from which a report speaks of incidents in general. */
const INCIDENTS = 8;

/** The user's model settings with the demo's own comparison, whatever trial `tooltrial.yaml` describes. */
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
