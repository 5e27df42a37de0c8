import { InputError } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { differences } from "../../run/compatibility.js";
import { describeTrial } from "../../run/describe.js";
import { hasUnhashedCode, openExecutor, type Runner, withScorer } from "../../run/executor.js";
import { modelSpecs } from "../../run/models.js";
import type { Settings } from "../../run/settings.js";
import type { LoadedSides, Sides } from "../../run/sides/load.js";
import type { Renames } from "../../run/sides/renames.js";
import { openTrial } from "../../run/trial.js";
import type { Scenario } from "../../scenario/load.js";
import type { ToolProvider } from "../../tools/provider.js";
import { addPair, behaviourOf, noTotals } from "./behaviour.js";
import type { Change } from "./changes.js";
import { markDecided, setAsideDecided } from "./decided.js";
import { explain } from "./message.js";
import type { GateOptions, Limits } from "./options.js";
import { playPairs } from "./play-pairs.js";
import type { Outcome } from "./result.js";

/** A gate that has opened its two sides, and needs a model to go on. */
export interface Gate {
  options: GateOptions;
  settings: Settings;
  limits: Limits;
  loaded: LoadedSides;
  sides: Sides<ToolProvider>;
  renames: Renames;
  changes: Change[];
  warn(text: string): void;
}

export function forecastEpisodes(scenarios: Scenario[], { settings, limits }: Gate): string {
  const pairs = plural(limits.maxPairs(scenarios.length), "pair");
  return `${modelSpecs(settings)[0]} would play up to ${pairs}, on ${plural(scenarios.length, "scenario")}.`;
}

/** Plays pairs of episodes until the sequential procedure ends. */
export async function compareEpisodes(scenarios: Scenario[], gate: Gate): Promise<Outcome> {
  const { options, settings, limits, sides, changes } = gate;
  const { firstSeed, concurrency, out } = settings;
  const runner = withScorer(await openRunner(scenarios, gate), settings.scorer);
  // The folder lists a seed once a pair of it counts.
  const manifest = { ...runner.manifest, seeds: [firstSeed], uncovered: [], renames: gate.renames };
  // No hash holds what a server replies, so the last verdict on two servers says nothing of today's.
  const mayBeStale = changes.some(({ kind }) => kind === "server") || hasUnhashedCode(settings);
  const executor = await openExecutor({ ...runner, manifest }, out, mayBeStale ? setAsideDecided : undefined);
  try {
    const { name: model = "", backend } = manifest.models[0] ?? {};
    const names = scenarios.map(({ name }) => name);
    const totals = noTotals();
    let used = 0;
    const played = await playPairs({
      rules: { scenarios: names, margin: limits.margin, maxPairs: limits.maxPairs(names.length), firstSeed },
      concurrency,
      maxTimeMs: limits.timeMs,
      signal: options.signal,
      executor,
      jobFor: (side, { scenario, seed }) => ({ scenario, seed, toolset: sides[side].toolset.name, model }),
      onPair(episodes, { all }) {
        addPair(totals, episodes);
        used += [episodes.base, episodes.head].filter(({ ending }) => ending !== "error").length;
        options.progress?.({ pairs: all.pairs, base: all.base, head: all.head });
      },
    });
    const behaviour = behaviourOf(totals, played, { model, scripted: backend === "script", changes });
    const unsolved = behaviour.scenarios.filter(({ pairs, base, head }) => pairs > 0 && base + head === 0);
    const { verdict, reason } = played.decision;
    if (out !== undefined && (verdict === "pass" || verdict === "fail")) markDecided(out);
    const unused = executor.count() - used;
    if (unused > 0) gate.warn(`${out} also holds ${plural(unused, "earlier episode")} that this verdict did not use.`);
    const message = explain(played.decision, behaviour);
    return { verdict, reason, message, behaviour, unsolved: unsolved.map(({ name }) => name) };
  } finally {
    await executor.close();
  }
}

async function openRunner(scenarios: Scenario[], gate: Gate): Promise<Runner> {
  const { settings, loaded, sides, renames, warn } = gate;
  const { queue, signal } = gate.options;
  const providers = [sides.base, sides.head];
  if (queue === undefined) {
    const toolsets = providers.map(({ toolset }) => toolset);
    return openTrial({ scenarios, toolsets }, settings, warn, { providers, signal });
  }
  const { openWorkers } = await import("../../run/queue/workers.js");
  const workers = await openWorkers({ scenarios, toolsets: [loaded.base, loaded.head] }, settings, warn, {
    queue,
    signal,
    gate: { baseFromGit: loaded.baseFromGit, renames },
  });
  // The verdict would otherwise be of whatever the workers' servers list.
  const { toolsets } = describeTrial(scenarios, providers, [], settings);
  const found = differences(workers.manifest, { ...workers.manifest, toolsets });
  if (found.length === 0) return workers;
  await workers.close();
  throw new InputError(`The workers offer other tools than this gate: ${found.join("; ")}. Update their servers.`);
}
