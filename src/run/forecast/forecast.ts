import { smallestDetectable } from "../../base/stats/power.js";
import { sum } from "../../base/stats/sample.js";
import { ModelError } from "../../model/types.js";
import { groupOf } from "../../scenario/kinds.js";
import { type Inputs, loadInputs } from "../inputs.js";
import type { Manifest } from "../manifest.js";
import { type ModelOpener, openAnyModel } from "../models.js";
import { folderFor, type Job, jobKey, planJobs } from "../plan.js";
import { type JudgedMetric, judgedMetricsOf, metricWeight } from "../primary.js";
import { readEpisodes } from "../read.js";
import type { Settings } from "../settings.js";
import { extendManifest } from "../store.js";
import { openTrial } from "../trial.js";
import { cachedOnly, isAnsweredFromCache, neverCalling, unreachable } from "./dry-models.js";
import { type Pace, paceOf } from "./pace.js";

export interface Forecast {
  manifest: Manifest;
  /** Unknown while a model is out of reach, since its identity names the folder. */
  folder?: string;
  episodes: number;
  stored: number;
  cached: number;
  /** Episodes that ask a model, for each model. */
  work: (Pace & { model: string; episodes: number })[];
  comparisons: { base: string; head: string; pairs: number; clusters: number; detectable?: number }[];
}

/** What a run would do. It writes nothing, asks no model for a reply, and calls no tool of a real server. */
export async function forecast(settings: Settings, warn: (text: string) => void): Promise<Forecast> {
  const inputs = loadInputs(settings);
  const metrics = judgedMetricsOf(inputs.scenarios, settings.primary);
  let known = true;
  const open: ModelOpener = async (spec, fitted) => {
    try {
      return cachedOnly(await openAnyModel(spec, { ...fitted, model: [spec], dryRun: true }, warn));
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      warn(`What is stored or cached for ${spec} is unknown. ${error.message}`);
      known = false;
      return unreachable(spec);
    }
  };

  const trial = await openTrial(inputs, { ...settings, record: undefined }, warn, { open });
  try {
    const manifest = { ...trial.manifest, primary: settings.primary };
    const folder = known ? folderFor(manifest, settings) : settings.out;
    const finished = known && folder !== undefined ? await finishedIn(folder, manifest) : new Set();
    const jobs = planJobs(manifest, settings.shard);
    const missing = jobs.filter((job) => !finished.has(jobKey(job)));
    if (settings.replay === undefined) for (const provider of trial.providers) neverCalling(provider);

    const toAsk: Job[] = [];
    const scripts = manifest.models.filter(({ backend }) => backend === "script").map(({ name }) => name);
    for (const job of missing) {
      const cached = settings.cache && !scripts.includes(job.model) && (await isAnsweredFromCache(trial.play(job)));
      if (!cached) toAsk.push(job);
    }
    const work = await Promise.all(
      manifest.models.map(async (model) => ({
        model: model.name,
        episodes: toAsk.filter((job) => job.model === model.name).length,
        ...(await paceOf(model, folder)),
      })),
    );
    const counts = {
      episodes: jobs.length,
      stored: jobs.length - missing.length,
      cached: missing.length - toAsk.length,
    };
    return { manifest, folder, ...counts, work, comparisons: comparisonsOf(manifest, inputs, metrics) };
  } finally {
    await trial.close();
  }
}

async function finishedIn(folder: string, manifest: Manifest): Promise<Set<string>> {
  // Refuses what the run would refuse.
  extendManifest(folder, manifest);
  const finished = new Set<string>();
  for await (const episode of readEpisodes(folder)) if (episode.ending !== "error") finished.add(jobKey(episode));
  return finished;
}

/** Of the whole run, since the shards are compared together. */
function comparisonsOf(manifest: Manifest, { scenarios }: Inputs, metrics: JudgedMetric[]): Forecast["comparisons"] {
  const { toolsets, models, uncovered, seeds, primary } = manifest;
  const [base = "", ...heads] = toolsets.map(({ name }) => name);
  // The report shares its error rate among all of its verdicts, and this many shares of solved's size make the whole.
  const weights = sum(metrics.map((metric) => metricWeight(metric, primary))) / metricWeight("solved", primary);
  const comparisons = weights * heads.length * models.length;
  return heads.map((head) => {
    const shared = scenarios.filter(
      ({ name }) => !uncovered.some(({ scenario, toolset }) => scenario === name && [base, head].includes(toolset)),
    );
    const clusters = new Set(shared.map((scenario) => groupOf(scenario).cluster)).size;
    const pairs = shared.length * seeds.length;
    return {
      base,
      head,
      pairs,
      clusters,
      detectable: smallestDetectable({ clusters, pairs, comparisons }),
    };
  });
}
