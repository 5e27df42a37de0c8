import { checkTasks } from "../episode/fit-task.js";
import { playEpisode } from "../episode/play.js";
import type { Model } from "../model/types.js";
import { isTask, warningsOf } from "../scenario/kinds.js";
import type { ServerFootprints } from "../tools/footprint/servers.js";
import { openToolset } from "../tools/open.js";
import type { ToolProvider } from "../tools/provider.js";
import { answerPlaces } from "./answer-places.js";
import { type Breaker, failureBreaker } from "./breaker.js";
import { fitContext, refuseUnfit } from "./context.js";
import { describeTrial } from "./describe.js";
import type { Runner } from "./executor.js";
import { checkInputs, type Inputs, refuseNamesakes } from "./inputs.js";
import { type ModelOpener, modelSpecs, openAnyModel } from "./models.js";
import { offerWarnings } from "./offer-warnings.js";
import { offersOf } from "./offers.js";
import type { Settings } from "./settings.js";
import { statedRenames } from "./sides/renames.js";

/** Tool sets and models, open in this process. */
export interface Trial extends Runner {
  providers: ToolProvider[];
  models: Model[];
  breaker: Breaker;
}

export interface TrialOptions {
  /** Open already, in place of those that the settings or the inputs name. The trial closes them. */
  models?: Model[];
  providers?: ToolProvider[];
  open?: ModelOpener;
  signal?: AbortSignal;
}

/** Checks the cheap things first, so that a mistake shows before a model loads. */
export async function openTrial(
  inputs: Inputs,
  given: Settings,
  warn: (text: string) => void,
  { signal, open = openAnyModel, ...opened }: TrialOptions = {},
): Promise<Trial> {
  const { scenarios, toolsets } = inputs;
  const providers = [...(opened.providers ?? [])];
  const models = [...(opened.models ?? [])];
  let footprints: ServerFootprints | undefined;
  const close = async (folder?: string): Promise<void> => {
    await Promise.all([...providers, ...models].map((part) => part.close()));
    if (folder !== undefined) footprints?.save(folder);
  };

  try {
    checkInputs(inputs);
    if (given.crowd && toolsets.every((toolset) => toolset.kind === "simulated" && toolset.design.crowd === 0)) {
      warn(
        '--crowd does nothing here: it resizes a simulated crowd, and these tool sets have none. Add "crowd: true".',
      );
    }
    for (const warning of scenarios.flatMap(warningsOf)) warn(warning);
    for (const toolset of opened.providers ? [] : toolsets) {
      if (toolset.kind === "live") footprints ??= (await import("../tools/footprint/servers.js")).meterServers();
      const watch = footprints?.watch(toolset.name);
      const provider = await openToolset(toolset, { ...given, warn, watch, renames: statedRenames(scenarios), signal });
      providers.push(provider);
      for (const warning of provider.warnings) warn(warning);
    }
    const live = providers.filter(({ toolset }) => toolset.kind === "live");
    checkTasks(scenarios.filter(isTask), live, warn);

    const settings = opened.models ? given : fitContext(given, providers, warn);
    const beforeFirstRequest = (model: Model): Promise<void> => refuseUnfit(model, providers);
    for (const spec of opened.models ? [] : modelSpecs(settings)) {
      models.push(await open(spec, { ...settings, signal, beforeFirstRequest }, warn));
    }
    const identities = models.map(({ identity }) => identity);
    refuseNamesakes(identities.map(nameOf), "models", "Run them into separate folders.");
    for (const model of models) {
      await refuseUnfit(model, providers);
      for (const warning of offerWarnings(model, providers)) warn(warning);
    }

    const scenarioNamed = lookUp(scenarios, nameOf);
    const placeOf = answerPlaces();
    const providerNamed = lookUp(providers, ({ toolset }) => toolset.name);
    const modelNamed = lookUp(models, ({ identity }) => identity.name);
    return {
      manifest: describeTrial(scenarios, providers, identities, settings),
      offers: offersOf(providers),
      concurrency: settings.concurrency,
      providers,
      models,
      breaker: failureBreaker(),
      play: ({ scenario, seed, toolset, model }, signal) =>
        playEpisode({
          scenario: scenarioNamed(scenario),
          seed,
          provider: providerNamed(toolset),
          model: modelNamed(model),
          maxSteps: settings.maxSteps,
          answerPlace: placeOf(scenario, seed),
          signal,
        }),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function nameOf({ name }: { name: string }): string {
  return name;
}

function lookUp<T>(items: T[], keyOf: (item: T) => string): (name: string) => T {
  const byName = new Map(items.map((item) => [keyOf(item), item]));
  return (name) => {
    const item = byName.get(name);
    if (item === undefined) throw new Error(`The trial has no "${name}".`);
    return item;
  };
}
