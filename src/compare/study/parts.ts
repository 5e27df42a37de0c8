import { basename, join } from "node:path";
import { didYouMean, InputError } from "../../base/errors.js";
import { bundlePath } from "../../base/input/locate.js";
import { memoise } from "../../base/memoise.js";
import { openProber } from "../../model/probe/open.js";
import { NoProbabilities } from "../../model/probe/types.js";
import { ModelError } from "../../model/types.js";
import { modelSpecs } from "../../run/models.js";
import type { Settings } from "../../run/settings.js";
import { loadScenarios } from "../../scenario/load.js";
import { MAX_STEPS, PART_NAMES, type Play, PROBING_PARTS, WITHOUT_PROBABILITIES } from "./plan.js";

/** The user chooses the models and how to reach them, and the plan all that they are asked. */
export interface Study {
  settings: Settings;
  folder: string;
  /** In the plan's order. */
  parts: string[];
}

interface Choices {
  parts?: string[];
  out?: string;
  dryRun?: boolean;
}

export async function openStudy(settings: Settings, choices: Choices, warn: (text: string) => void): Promise<Study> {
  const names = choices.parts ?? (await defaultParts({ ...settings, dryRun: choices.dryRun }, warn));
  const unknown = names.find((name) => !PART_NAMES.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `--parts: "${unknown}" is not one of ${PART_NAMES.join(", ")}.${didYouMean(unknown, PART_NAMES)}`,
    );
  }
  const parts = PART_NAMES.filter((name) => names.includes(name));
  return { settings, folder: choices.out ?? studyFolder(settings), parts };
}

async function defaultParts(settings: Settings, warn: (text: string) => void): Promise<string[]> {
  const specs = modelSpecs(settings);
  try {
    for (const spec of specs) await (await openProber(spec, settings, () => {})).close();
  } catch (error) {
    if (error instanceof NoProbabilities) {
      warn(`${error.message} So the rules are tested by whole episodes, which cost more and decide less.`);
      return WITHOUT_PROBABILITIES;
    }
    if (!(settings.dryRun && error instanceof ModelError)) throw error;
    warn(`${error.message} The estimate is for a model that gives probabilities.`);
  }
  return PROBING_PARTS.filter((part) => part !== "second-family" || specs.length > 1);
}

export function studyFolder(settings: Settings): string {
  const names = modelSpecs(settings).map((spec) =>
    basename(spec.replace(/^\w+:/, ""), ".gguf")
      .replace(/[^\p{L}\p{N}.]+/gu, "-")
      .slice(0, 60),
  );
  return join("results", `study_${names.join("-and-")}`);
}

/** The first model is the study's own, and any others are of a second family. One alone is whatever it is asked to be. */
export function modelsOf({ settings }: Study, part: string): string[] {
  const specs = modelSpecs(settings);
  if (specs.length === 1 || !PROBING_PARTS.some((name) => name === part)) return settings.model;
  return part === "second-family" ? specs.slice(1) : specs.slice(0, 1);
}

/** `within` is a folder under the part's own. */
export function settingsFor(study: Study, part: string, play: Play, within = ""): Settings {
  return {
    ...study.settings,
    model: modelsOf(study, part),
    // By path, since a folder of the user's would win over a bundled name.
    scenarios: play.scenarios.map(scenarioPath),
    toolsets: play.toolsets.map((name) => join(bundlePath("toolsets"), `${name}.yaml`)),
    seeds: play.seeds,
    firstSeed: play.firstSeed,
    maxSteps: MAX_STEPS,
    out: join(study.folder, part, within),
    crowd: undefined,
    record: undefined,
    replay: undefined,
    shard: undefined,
    primary: undefined,
  };
}

export const scenarioNames = memoise((paths: string[]) =>
  loadScenarios(paths.map(scenarioPath)).map(({ name }) => name),
);

function scenarioPath(path: string): string {
  return join(bundlePath("scenarios"), path);
}
