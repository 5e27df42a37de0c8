import { basename, join } from "node:path";
import { didYouMean, InputError } from "../../base/errors.js";
import { bundlePath } from "../../base/input/locate.js";
import { DEFAULT_MODEL } from "../../run/models.js";
import type { Settings } from "../../run/settings.js";
import { FIRST_SEED, PARTS, type Part, toolsetsOf } from "./plan.js";

const MAX_STEPS = 10;

export function partsNamed(names: string[]): Part[] {
  const known = PARTS.map(({ name }) => name);
  return [...new Set(names)].map((name) => {
    const part = PARTS.find((each) => each.name === name);
    if (part) return part;
    throw new InputError(`--parts: "${name}" is not one of ${known.join(", ")}.${didYouMean(name, known)}`);
  });
}

/** The run that plays one part. The user chooses the model and how to reach it, and the plan all that it plays. */
export function settingsFor(part: Part, settings: Settings, folder = folderFor(settings.model)): Settings {
  return {
    ...settings,
    // By path, since a folder of the user's would win over a bundled name.
    scenarios: part.scenarios.folders.map((name) => join(bundlePath("scenarios"), name)),
    toolsets: toolsetsOf(part).map((name) => join(bundlePath("toolsets"), `${name}.yaml`)),
    seeds: part.seeds,
    firstSeed: FIRST_SEED,
    maxSteps: MAX_STEPS,
    out: join(folder, part.name),
    crowd: undefined,
    record: undefined,
    replay: undefined,
    shard: undefined,
  };
}

function folderFor(models: string[]): string {
  const names = (models.length > 0 ? models : [DEFAULT_MODEL]).map((spec) =>
    basename(spec.replace(/^\w+:/, ""), ".gguf")
      .replace(/[^\p{L}\p{N}.]+/gu, "-")
      .slice(0, 60),
  );
  return join("results", `study_${names.join("-and-")}`);
}
