import { REFERENCE_IDENTITY, referenceModel } from "../episode/baseline/reference.js";
import { checkTasks } from "../episode/fit-task.js";
import { playEpisode } from "../episode/play.js";
import type { Episode } from "../episode/score/episode.js";
import { openModel } from "../model/open.js";
import { type Model, ModelError } from "../model/types.js";
import type { ServerFootprints } from "../tools/footprint/servers.js";
import { openToolset } from "../tools/open.js";
import type { ToolProvider } from "../tools/provider.js";
import { describeTrial, uncoveredBy } from "./describe.js";
import { DEFAULT_MODEL, type Inputs, refuseNamesakes } from "./inputs.js";
import type { Manifest } from "./manifest.js";
import { offerWarnings } from "./offer-warnings.js";
import type { Job } from "./plan.js";
import type { Settings } from "./settings.js";

/** Tool sets and models, open and ready to play any episode of the manifest's arms and scenarios. */
export interface Trial {
  manifest: Manifest;
  providers: ToolProvider[];
  /** In the manifest's order. `reference` is made for each episode, so its place is empty. */
  models: (Model | undefined)[];
  play(job: Job, signal?: AbortSignal): Promise<Episode>;
  /** Call it after `close`, when the servers have ended. */
  saveFootprints(folder: string): void;
  close(): Promise<void>;
}

/** Checks the cheap things first, so that a mistake shows before a model loads. What it is given open, it closes too. */
export async function openTrial(
  { scenarios, toolsets }: Inputs,
  settings: Settings,
  warn: (text: string) => void,
  { signal, ...opened }: { models?: (Model | undefined)[]; providers?: ToolProvider[]; signal?: AbortSignal } = {},
): Promise<Trial> {
  const providers = [...(opened.providers ?? [])];
  const models = [...(opened.models ?? [])];
  const close = async (): Promise<void> => {
    await Promise.all([...providers, ...models].map((part) => part?.close()));
  };

  try {
    refuseNamesakes(toolsets.map(nameOf), "tool sets", "Give each a name of its own.");
    for (const toolset of toolsets) uncoveredBy(toolset, scenarios);
    const tasks = scenarios.filter((scenario) => scenario.kind === "task");
    const renames = tasks.flatMap(({ expect }) => expect.calls?.map(({ names }) => names) ?? []);
    let footprints: ServerFootprints | undefined;
    for (const toolset of opened.providers ? [] : toolsets) {
      if (toolset.kind === "live") footprints ??= (await import("../tools/footprint/servers.js")).meterServers();
      const watch = footprints?.watch(toolset.name);
      const provider = await openToolset(toolset, { ...settings, warn, watch, renames, signal });
      providers.push(provider);
      for (const warning of provider.warnings) warn(warning);
    }
    const live = providers.filter(({ toolset }) => toolset.kind === "live");
    checkTasks(tasks, live, warn);

    for (const spec of opened.models ? [] : modelSpecs(settings)) {
      models.push(spec === "reference" ? undefined : await openOrOfferOthers(spec, { ...settings, signal }, warn));
    }
    const identities = models.map((model) => model?.identity ?? REFERENCE_IDENTITY);
    refuseNamesakes(identities.map(nameOf), "models", "Run them into separate folders.");
    for (const model of models) for (const warning of model ? await offerWarnings(model, providers) : []) warn(warning);

    const scenarioNamed = lookUp(scenarios, nameOf);
    const providerNamed = lookUp(providers, ({ toolset }) => toolset.name);
    const identityNamed = lookUp(identities, nameOf);
    return {
      manifest: describeTrial(scenarios, providers, identities, settings),
      providers,
      models,
      play(job, signal) {
        const provider = providerNamed(job.toolset);
        const model = models[identities.indexOf(identityNamed(job.model))];
        return playEpisode({
          scenario: scenarioNamed(job.scenario),
          seed: job.seed,
          provider,
          model: model ?? ((world, scenario) => referenceModel(provider.toolset, scenario, world, settings)),
          maxSteps: settings.maxSteps,
          signal,
        });
      },
      saveFootprints: (folder) => footprints?.save(folder),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Someone who named no model may not know that there are others. */
async function openOrOfferOthers(spec: string, settings: Settings, warn: (text: string) => void): Promise<Model> {
  try {
    return await openModel(spec, settings, warn);
  } catch (error) {
    if (settings.model.length > 0 || !(error instanceof ModelError)) throw error;
    const others =
      "--model also takes openai:NAME, gguf:FILE, hf:OWNER/REPO:QUANT, and reference, a script that needs no model.";
    throw new ModelError(`${error.message}\n${spec} is only the default. ${others}`, {
      fatal: error.fatal,
      cause: error,
    });
  }
}

export function modelSpecs({ model }: Pick<Settings, "model">): string[] {
  const specs = model.map((spec) => (spec.toLowerCase() === "reference" ? "reference" : spec));
  return specs.length > 0 ? [...new Set(specs)] : [DEFAULT_MODEL];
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
