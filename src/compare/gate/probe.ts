import { plural } from "../../base/figures.js";
import { checkTasks } from "../../episode/fit-task.js";
import { fitContext } from "../../run/context.js";
import { modelSpecs } from "../../run/models.js";
import { probeableTasks } from "../../run/probe/inputs.js";
import type { Measure } from "../../run/probe/settings.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import { probeGate } from "../probe/gate/gate.js";
import type { Gate } from "./play.js";
import type { Outcome } from "./result.js";

const SAMPLE_INSTEAD = "Sample episodes instead: run the same command with --by episodes.";

/** Compares the two sides by the probability of each task's first move. */
export async function compareProbes(scenarios: Scenario[], by: Measure, gate: Gate): Promise<Outcome> {
  const { options, limits, sides, renames, changes, warn } = gate;
  const { tasks, leftOut: notCompared } = probeableTasks(scenarios);
  const providers = [sides.base, sides.head];
  checkTasks(tasks, providers, warn);
  if (changes.every(({ kind }) => kind === "server")) {
    const message =
      "Only the server changed, and not what it offers a model. A probe cannot see that: use --by episodes.";
    return { verdict: "undecided", reason: "unseen", message };
  }
  if (options.dryRun) {
    const message = `${modelSpecs(gate.settings)[0]} would be probed on ${plural(tasks.length, "task")}, under each side.`;
    return { verdict: "undecided", reason: "dry_run", message, notCompared };
  }
  const settings = { ...fitContext(gate.settings, providers, warn), by };
  const outcome = await probeGate(
    { ...sides, ...limits, renames, tasks, settings },
    { warn, signal: options.signal, sampleInstead: SAMPLE_INSTEAD, progress: options.onProbe },
  );
  return { ...outcome, notCompared, unsolved: outcome.probes?.unsolved };
}

/** A task as far as a probe tests it: without the calls that can only come later. */
export function firstMoveOf(scenario: Scenario): Scenario {
  if (!isTask(scenario)) return scenario;
  const { first, calls, ordered } = scenario.expect;
  return { ...scenario, expect: first ? { first } : { calls: ordered ? calls?.slice(0, 1) : calls } };
}
