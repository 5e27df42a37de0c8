import { collectProblems, InputError } from "../base/errors.js";
import { loadScenarios, type Scenario } from "../scenario/load.js";
import { loadToolsets, type Toolset, withoutServer } from "../tools/load.js";
import { uncoveredBy } from "./describe.js";
import { namingMixUps } from "./file-kind.js";
import type { Settings } from "./settings.js";

export interface Inputs {
  scenarios: Scenario[];
  toolsets: Toolset[];
}

export function loadOnlyScenarios(
  { scenarios, documents }: Pick<Settings, "scenarios" | "documents">,
  fix?: string,
): Scenario[] {
  return namingMixUps("scenarios", () => loadScenarios(scenarios, documents), fix);
}

/** The problems of the scenarios and of the tool sets come at once. */
export function loadInputs(
  settings: Pick<Settings, "scenarios" | "toolsets" | "crowd" | "documents" | "fromSnapshots">,
): Inputs {
  const loaders = [
    () => loadOnlyScenarios(settings, "Give it to --toolsets, not --scenarios."),
    () =>
      namingMixUps(
        "toolsets",
        () => loadToolsets(settings.toolsets, settings),
        "Give it to --scenarios, not --toolsets.",
      ),
  ];
  const [scenarios, toolsets] = collectProblems(loaders, (load) => load()) as [Scenario[], Toolset[]];
  return { scenarios, toolsets: settings.fromSnapshots ? toolsets.map(withoutServer) : toolsets };
}

export function checkInputs({ scenarios, toolsets }: Inputs): void {
  const names = toolsets.map(({ name }) => name);
  refuseNamesakes(names, "tool sets", "Give each a name of its own.");
  for (const toolset of toolsets) uncoveredBy(toolset, scenarios);
}

/** Episodes are stored by name, so two things of one name would be taken for one. */
export function refuseNamesakes(names: string[], noun: string, fix: string): void {
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new InputError(`Two ${noun} are named "${twice}". ${fix}`);
}
