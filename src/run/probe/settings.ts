import { InputError } from "../../base/errors.js";
import { loadSettings, type Settings, type SettingsInput } from "../settings.js";

export const MEASURES = ["choice", "call"] as const;

/** `choice` is the right first move, and `call` that move with the right arguments. */
export type Measure = (typeof MEASURES)[number];

export interface ProbeSettings extends Settings {
  by: Measure;
  /** Follows each call in one spacing of its JSON. */
  estimate?: boolean;
}

type OfEpisodes = "seeds" | "firstSeed" | "concurrency" | "maxSteps" | "crowd" | "record" | "replay" | "shard";

export interface ProbeInput extends Omit<SettingsInput, OfEpisodes> {
  /** Default: "call", which gives both figures. */
  by?: Measure;
}

export function loadProbeSettings(input: ProbeInput, defaults: Partial<Settings> = {}): ProbeSettings {
  if (String(input.by) === "episodes") throw new InputError('A probe is by choice or by call. "run" plays episodes.');
  refuseFreeCalls(input);
  const settings = loadSettings(input, { toolsets: [], ...defaults });
  if (settings.toolsets.length === 0) {
    throw new InputError("Name a tool set or a snapshot with --toolsets.");
  }
  // A folder in tooltrial.yaml is that of `run`, and holds episodes.
  return { ...settings, by: settings.by === "choice" ? "choice" : "call", out: input.out };
}

export function refuseFreeCalls({ calls = "auto" }: Pick<SettingsInput, "calls">): void {
  if (calls === "auto" || calls === "constrained") return;
  throw new InputError(`A probe measures constrained calls, not ${calls} ones. Remove --calls.`);
}
