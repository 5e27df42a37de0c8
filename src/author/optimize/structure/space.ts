import { basename, dirname } from "node:path";
import { InputError } from "../../../base/errors.js";
import { plural } from "../../../base/figures.js";
import { bundlePath, DATA_FILE, locateFiles } from "../../../base/input/locate.js";
import { memoise } from "../../../base/memoise.js";
import { whyUncovered } from "../../../episode/baseline/coverage.js";
import { loadOnlyScenarios } from "../../../run/inputs.js";
import { runCommand } from "../../../run/probe/run.js";
import type { ProbeSettings } from "../../../run/probe/settings.js";
import { isTask, warningsOf } from "../../../scenario/kinds.js";
import { buildWorld } from "../../../scenario/world/build.js";
import { openToolset } from "../../../tools/open.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { someOf } from "../../inspect/finding.js";
import { filesBehind } from "../files.js";
import { refuseServerOptions } from "../options.js";
import type { Job, Space } from "../space.js";
import { byCause, LEAST_CLUSTERS, type Simulated, splitScenarios } from "../split.js";
import { keysBetween } from "./extend.js";
import { fitnessCheck, isBundled } from "./fitness.js";
import { decisionMeter } from "./meter.js";
import { testStructure } from "./sealed.js";
import { searchStructure } from "./search.js";
import { routeTokens } from "./tokens.js";

/** The designs that differ from a simulated tool set in its factors. */
export async function structureSpace(
  reference: string,
  original: SimulatedToolset,
  given: Job,
): Promise<Space<SimulatedToolset>> {
  const { settings, warn } = given;
  refuseServerOptions(given, original.name);
  if (settings.by === "choice") warn("--by does nothing here: each factor is measured where it acts.");
  const scenarios = scenariosFor(original, settings, warn);
  const worlds = scenarios.map((scenario) => buildWorld(scenario, settings.firstSeed));
  const tokensOf = memoise((toolset: SimulatedToolset) => routeTokens(toolset, worlds));
  const [file = reference] = locateFiles(reference, "toolsets");
  const split = splitScenarios(scenarios);
  const causes = byCause(scenarios).length;
  const isEnough = causes >= LEAST_CLUSTERS;
  if (!isEnough) {
    warn(
      `Too few scenarios: ${plural(causes, "cause")}, with each question counted as one, and a sealed test needs ${LEAST_CLUSTERS}. Nothing is searched.`,
    );
  }
  const whyUnfit = isEnough ? await fitnessCheck(original, scenarios, settings) : undefined;
  const namesIn = (part: Simulated[]): string[] => part.map(({ name }) => name);

  return {
    name: original.name,
    parent: dirname(file) === bundlePath("toolsets") ? { name: basename(file).replace(DATA_FILE, "") } : { file },
    files: [...filesBehind(file), ...settings.scenarios.flatMap((each) => locateFiles(each, "scenarios"))],
    unit: "cause",
    original,
    tokensOf,
    keysOf: ({ design }) => keysBetween(original.design, design),
    unmeasured: () => undefined,
    measurable: whyUnfit && {
      offer: await openToolset(original, settings),
      counts: { search: byCause(split.search).length, sealed: byCause(split.sealed).length },
      async start(instrument, job, outcome, onTrial) {
        const meter = await decisionMeter(instrument, { toolset: original, scenarios }, job);
        return {
          books: meter,
          search: () => searchStructure({ ...job, meter, original, split, tokensOf, whyUnfit, onTrial }, outcome),
          test: (candidate) => testStructure(meter, original, candidate, split.sealed),
        };
      },
    },
    finish(report) {
      const { toolset } = report.files;
      // Only a bundled scenario can be named without its file.
      const played = split.sealed.every(isBundled) ? namesIn(split.sealed) : settings.scenarios;
      const run = toolset && runCommand({ ...settings, toolsets: [reference, toolset], scenarios: played });
      const next = run && `${run} --first-seed ${settings.firstSeed + 1}`;
      const parts = isEnough && { split: { search: namesIn(split.search), sealed: namesIn(split.sealed) } };
      return { ...report, simulated: true, ...parts, next };
    },
  };
}

function scenariosFor(toolset: SimulatedToolset, settings: ProbeSettings, warn: (text: string) => void): Simulated[] {
  const needs = `"${toolset.name}" is simulated, so a search needs a model, and incidents or questions`;
  if (settings.scenarios.length === 0) throw new InputError(`${needs}: try --scenarios easy medium.`);
  const all = loadOnlyScenarios(settings);
  const simulated = all.flatMap((scenario) => (isTask(scenario) ? [] : [scenario]));
  if (simulated.length < all.length) throw new InputError(`${needs}, not tasks: try --scenarios easy medium.`);
  for (const warning of all.flatMap(warningsOf)) warn(warning);
  const covered = simulated.filter((scenario) => whyUncovered(toolset, scenario) === undefined);
  const left = simulated.filter((scenario) => !covered.includes(scenario)).map(({ name }) => name);
  const why = '"tooltrial check" says why.';
  if (covered.length === 0) throw new InputError(`${toolset.name} covers none of these scenarios. ${why}`);
  if (left.length > 0) warn(`Left out what ${toolset.name} does not cover: ${someOf(left)}. ${why}`);
  return covered;
}
