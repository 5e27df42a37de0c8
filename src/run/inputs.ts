import { collectProblems, InputError } from "../input/errors.js";
import { loadScenarios, type Scenario } from "../scenario/load.js";
import { loadToolsets, type Toolset } from "../toolset/load.js";
import { type FileKind, kindOfFile } from "./file-kind.js";
import type { Settings } from "./settings.js";

export const DEFAULT_MODEL = "ollama:gemma3:4b";

export interface Inputs {
  scenarios: Scenario[];
  toolsets: Toolset[];
}

/** The problems of the scenarios and of the tool sets come at once. */
export function loadInputs(settings: Pick<Settings, "scenarios" | "toolsets" | "crowd">): Inputs {
  const inputs: Inputs = { scenarios: [], toolsets: [] };
  const loaders = [
    () => ({ scenarios: namingMixUps("scenarios", () => loadScenarios(settings.scenarios)) }),
    () => ({ toolsets: namingMixUps("toolsets", () => loadToolsets(settings.toolsets, { crowd: settings.crowd })) }),
  ];
  collectProblems(loaders, (load) => Object.assign(inputs, load()));
  return inputs;
}

/** A file of the other kind gets one line that says so, in place of an error for each of its keys. */
function namingMixUps<T>(wanted: FileKind, load: () => T): T {
  try {
    return load();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const other = wanted === "scenarios" ? "toolsets" : "scenarios";
    const files = [...new Set(error.problems.flatMap(({ file }) => file ?? []))];
    const mixedUp = files.filter((file) => holds(file, other));
    const message = `holds ${other === "toolsets" ? "a tool set" : "a scenario"}. Give it to --${other}, not --${wanted}.`;
    throw new InputError([
      ...mixedUp.map((file) => ({ file, message })),
      ...error.problems.filter(({ file = "" }) => !mixedUp.includes(file)),
    ]);
  }
}

function holds(file: string, kind: FileKind): boolean {
  try {
    return kindOfFile(file) === kind;
  } catch {
    return false;
  }
}

/** Episodes are stored by name, so two things of one name would be taken for one. */
export function refuseNamesakes(names: string[], noun: string, fix: string): void {
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new InputError(`Two ${noun} are named "${twice}". ${fix}`);
}
