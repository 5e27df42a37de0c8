import type { Settings } from "../../run/settings.js";
import { toolsAskedBy } from "../../scenario/coverage.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import { type Change, visiblyChangedTools } from "./changes.js";

/** Placeholders ask nothing real, so a gate neither plays them nor counts them as coverage. */
export function isPlaceholder(scenario: Scenario): boolean {
  return isTask(scenario) && scenario.placeholder;
}

/** The tools that came, went or changed, and that none of these tasks expects. */
export function uncoveredTools(changes: Change[], scenarios: Scenario[]): string[] {
  const expected = scenarios.filter(isTask).flatMap(toolsAskedBy);
  return visiblyChangedTools(changes).filter((tool) => !expected.includes(tool));
}

/** Those of the uncovered tools that keep a gate from passing. A new tool has no earlier behaviour to lose. */
export function notAccepted(tools: string[], changes: Change[], { acceptUncovered: accepted }: Settings): string[] {
  const excused = [...changes.flatMap(({ kind, tool }) => (kind === "added" ? [tool] : [])), ...[accepted].flat()];
  return accepted === true ? [] : tools.filter((tool) => !excused.includes(tool));
}
