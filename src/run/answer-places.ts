import { basename } from "node:path";
import { bundlePath, DATA_FILE, locateFiles } from "../base/input/locate.js";
import { keyFor } from "../scenario/world/random.js";

const PLACES = 5;
/** Any step but a multiple of five takes a scenario through every place in five seeds. */
const STEP = 3;

/**
 * Where each episode's closing question lists its answer. It turns on the scenario and the seed alone, so that runs
 * can be extended and joined. The bundled scenarios take the places in turn, which balances a group on every seed.
 */
export function answerPlaces(): (scenario: string, seed: number) => number {
  const bundled = locateFiles(bundlePath("scenarios"), "scenarios").map((file) =>
    basename(file).replace(DATA_FILE, ""),
  );
  return (scenario, seed) => {
    const first = bundled.includes(scenario) ? bundled.indexOf(scenario) : keyFor(0, scenario) >>> 0;
    return (first + STEP * seed) % PLACES;
  };
}
