import { InputError } from "../../base/errors.js";
import { DECISIONS, DECISIONS_VERSION, type DecisionName, type DecisionProbe } from "../../episode/decisions/record.js";
import { isTask, warningsOf } from "../../scenario/kinds.js";
import { openToolset } from "../../tools/open.js";
import { own } from "../../tools/simulated/references.js";
import { fitContext } from "../context.js";
import { describeTrial } from "../describe.js";
import { checkInputs, loadInputs } from "../inputs.js";
import { folderFor } from "../plan.js";
import { type ProbeHooks, withInstruments } from "../probe/run.js";
import type { Settings } from "../settings.js";
import { type DecisionCost, estimateCost } from "./cost.js";
import { type DecisionPlan, planDecisions } from "./plan.js";
import { type DecisionManifest, openDecisionStore } from "./store.js";

export type DecisionSettings = Settings & {
  decisions: readonly DecisionName[];
  /** For the tool sets that it names, in place of `decisions`. */
  decisionsOf?: Record<string, readonly DecisionName[]>;
};

/** Probes every decision that the run's folder does not hold yet, and returns the folder. */
export async function runDecisions(given: DecisionSettings, hooks: ProbeHooks<DecisionProbe> = {}): Promise<string> {
  const { warn = () => {}, start, progress, signal } = hooks;
  const plan = await openPlan(given, warn);
  const { scenarios, providers } = plan;
  const settings = fitContext(given, providers, warn);
  const planned = planDecisions(plan);

  return withInstruments(settings, hooks, async (instruments) => {
    const identities = instruments.map(({ identity }) => identity);
    const manifest: DecisionManifest = {
      // The limits of an episode shape no probe, so they must not keep two folders apart.
      ...describeTrial(scenarios, providers, identities, { ...settings, maxSteps: 0, maxOutputTokens: 0 }),
      decisions: {
        version: DECISIONS_VERSION,
        asked: DECISIONS.filter((name) => planned.some(({ decision }) => decision === name)),
      },
      inexact: instruments.flatMap(({ identity, exact }) => (exact ? [] : [identity.name])),
    };
    const folder = settings.out ?? `${folderFor(manifest, {})}_decisions-${DECISIONS_VERSION}`;
    const store = await openDecisionStore(folder, manifest);
    try {
      start?.(folder);
      const jobs = instruments.flatMap((instrument) => planned.map((job) => ({ instrument, job })));
      const missing = jobs.filter(
        ({ instrument, job }) =>
          !store.has({
            ...job,
            scenario: job.scenario.name,
            toolset: job.provider.toolset.name,
            model: instrument.identity.name,
          }),
      );
      let done = jobs.length - missing.length;
      progress?.(done, jobs.length);
      for (const { instrument, job } of missing) {
        const probe = await instrument.decide(job, job.decision, signal);
        store.append(probe);
        progress?.(++done, jobs.length, probe);
      }
      return folder;
    } finally {
      await store.close();
    }
  });
}

/** What `runDecisions` would cost each model, with nothing stored or cached. */
export async function forecastDecisions(
  settings: DecisionSettings,
  { warn = () => {}, signal }: Pick<ProbeHooks, "warn" | "signal"> = {},
): Promise<DecisionCost> {
  return estimateCost(planDecisions(await openPlan(settings, warn)), signal);
}

export async function openPlan(settings: DecisionSettings, warn: (text: string) => void): Promise<DecisionPlan> {
  const { seeds, firstSeed, decisions, decisionsOf = {} } = settings;
  const inputs = loadInputs(settings);
  const task = inputs.scenarios.find(isTask);
  if (task !== undefined) {
    throw new InputError(
      `${task.name} is a task, which needs a tool set over a server or a snapshot. ` +
        "Name such a tool set, or give simulated ones incidents and questions alone.",
    );
  }
  checkInputs(inputs);
  for (const warning of inputs.scenarios.flatMap(warningsOf)) warn(warning);
  return {
    scenarios: inputs.scenarios.flatMap((scenario) => (isTask(scenario) ? [] : [scenario])),
    seeds: Array.from({ length: seeds }, (_, index) => firstSeed + index),
    providers: await Promise.all(inputs.toolsets.map((toolset) => openToolset(toolset, settings))),
    decisionsOf: (toolset) => own(decisionsOf, toolset) ?? decisions,
  };
}
