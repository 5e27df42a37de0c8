import { InputError } from "../../../base/errors.js";
import { bundlePath } from "../../../base/input/locate.js";
import { once } from "../../../base/memoise.js";
import { whyUncovered } from "../../../episode/baseline/coverage.js";
import type { Settings } from "../../../run/settings.js";
import { loadScenarios, type Scenario } from "../../../scenario/load.js";
import { openToolset } from "../../../tools/open.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { checkPair, type PairCheck } from "../../check/check.js";

/** The seed that `check` takes by default. */
const CHECK_SEED = 1;

type Findings = Map<Scenario, Omit<PairCheck, "scenario">>;

const bundled = once(() => loadScenarios([bundlePath("scenarios")]));

export function isBundled({ name, hash }: Scenario): boolean {
  return bundled().some((other) => other.name === name && other.hash === hash);
}

/**
 * Says why a design would do worse under `check` than the original, on these scenarios or the bundled ones.
 * It refuses an original that fails on these, since no result could then pass.
 */
export async function fitnessCheck(
  original: SimulatedToolset,
  given: Scenario[],
  settings: Settings,
): Promise<(design: SimulatedToolset) => Promise<string | undefined>> {
  const others = bundled().filter(({ hash }) => given.every((own) => own.hash !== hash));
  const seeds = [...new Set([settings.firstSeed, CHECK_SEED])];
  async function findingOf(toolset: SimulatedToolset, scenario: Scenario): Promise<Omit<PairCheck, "scenario">> {
    if (whyUncovered(toolset, scenario) !== undefined) return { status: "uncovered" };
    return checkPair(scenario, await openToolset(toolset, settings), seeds, settings, settings.signal);
  }

  const before: Findings = new Map();
  for (const scenario of [...given, ...others]) {
    const finding = await findingOf(original, scenario);
    if (finding.status === "unsolved" && given.includes(scenario)) {
      throw new InputError(
        `${original.name} cannot solve ${scenario.name}: ${finding.reason}. Mend that first; "tooltrial check" shows it.`,
      );
    }
    before.set(scenario, finding);
  }
  return async (design) => {
    for (const [scenario, { status: old }] of before) {
      const { status } = await findingOf(design, scenario);
      if (status !== old && (old === "solved" || status === "unsolved"))
        return `the reference script could not solve ${scenario.name} with it`;
    }
    return undefined;
  };
}
