import { byText } from "../base/lists.js";
import { isTask } from "../scenario/kinds.js";
import type { Scenario } from "../scenario/load.js";

const PLACES = 5;

/**
 * Where each episode's closing question lists its answer, the same in every arm. Over a run's worlds no place is used
 * more than once oftener than another, and five seeds in a row take each scenario through all five.
 */
export function answerPlaces(scenarios: Scenario[]): (scenario: string, seed: number) => number {
  const names = scenarios.flatMap((scenario) => (isTask(scenario) ? [] : [scenario.name])).sort(byText);
  // Each seed goes on from where the last one stopped, unless that would leave a scenario in one place.
  const stride = names.length % PLACES || 1;
  return (scenario, seed) => (names.indexOf(scenario) + stride * seed) % PLACES;
}
