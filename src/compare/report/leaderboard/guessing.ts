import { percent } from "../../../base/figures.js";
import { measureFloor } from "../../../episode/baseline/floor.js";
import type { Manifest } from "../../../run/manifest.js";
import { loadScenarios } from "../../../scenario/load.js";
import { WORLD_VERSION } from "../../../scenario/world/build.js";
import { some } from "../facts.js";

const SEEDS = 20;

export interface GuessingBaseline {
  /** Absent when it cannot be measured. */
  share?: number;
  sentence: string;
}

/** Measures the trivial agents on some of a run's scenarios, given the very files that the run played. */
export function guessingMeter(manifest: Manifest, references: string[]): (names: string[]) => GuessingBaseline {
  const atHand = new Map(
    [...loadScenarios(["incidents", "questions"]), ...(references.length > 0 ? loadScenarios(references) : [])].map(
      (scenario) => [scenario.hash, scenario],
    ),
  );
  const played = new Map(manifest.scenarios.map(({ name, hash }) => [name, atHand.get(hash)]));
  const seeds = Array.from({ length: SEEDS }, (_, index) => (manifest.seeds[0] ?? 1) + index);
  return (names) => {
    const scenarios = names.flatMap((name) => played.get(name) ?? []);
    if (manifest.harness.world !== WORLD_VERSION) {
      return { sentence: "The guessing baseline is unknown, since these runs played another version of the world." };
    }
    if (scenarios.length < names.length) {
      const missing = some(names.filter((name) => played.get(name) === undefined));
      return {
        sentence: `The guessing baseline is unknown without the files that were played (--scenarios) for ${missing}.`,
      };
    }
    const shares = measureFloor(scenarios, seeds).map(({ agent, all }) => ({ agent, share: all.right / all.episodes }));
    const share = shares[0]?.share ?? 0;
    const agents = shares.map((each) => `${each.agent} ${percent(each.share)}`).join(", ");
    return {
      share,
      sentence: `The guessing baseline is ${percent(share)}: how often the best trivial script is right, over ${SEEDS} seeds (${agents}). Compare it with Right answer, which also counts lucky answers.`,
    };
  };
}
