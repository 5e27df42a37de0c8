import type { Task } from "./task.js";
import type { Difficulty, Incident, Question, Scenario } from "./types.js";
import { buildWorld } from "./world/build.js";
import type { World } from "./world/types.js";

// Outside scenario/, code asks these and never looks at `kind`.

export function isTask(scenario: Scenario): scenario is Task {
  return scenario.kind === "task";
}

export function isIncident(scenario: Scenario): scenario is Incident {
  return scenario.kind === "incident";
}

export function warningsOf(scenario: Scenario): string[] {
  return isTask(scenario) ? [] : (scenario.warnings ?? []);
}

/** A scenario at one seed. A task needs a real server's tools, and the others a simulated world. */
export type Instance = { task: Task; world?: undefined } | { task?: undefined; world: World };

export function instanceOf(scenario: Scenario, seed: number): Instance {
  return isTask(scenario) ? { task: scenario } : { world: worldOf(scenario, seed) };
}

const latestWorlds = new WeakMap<Scenario, { seed: number; world: World }>();

/** Nothing changes a world, so the arms that play a seed one after another share it, and the records that it has made. */
export function worldOf(scenario: Incident | Question, seed: number): World {
  const latest = latestWorlds.get(scenario);
  if (latest?.seed === seed) return latest.world;
  const world = buildWorld(scenario, seed);
  latestWorlds.set(scenario, { seed, world });
  return world;
}

/** How results are grouped. A cluster is the unit of independent evidence. */
export function groupOf(scenario: Scenario): { kind: Scenario["kind"]; cluster: string; difficulty?: Difficulty } {
  const { kind, name } = scenario;
  if (isIncident(scenario)) return { kind, cluster: scenario.cause, difficulty: scenario.difficulty };
  return { kind, cluster: isTask(scenario) ? scenario.cluster : name };
}
