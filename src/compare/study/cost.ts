import { existsSync } from "node:fs";
import { wrapped } from "../../base/columns.js";
import { formatDuration } from "../../base/duration.js";
import { plural, whole } from "../../base/figures.js";
import { sum } from "../../base/stats/sample.js";
import { textTable } from "../../base/table.js";
import type { DecisionProbe } from "../../episode/decisions/record.js";
import { openBackend } from "../../model/open.js";
import { ModelError } from "../../model/types.js";
import { estimateCost } from "../../run/decisions/cost.js";
import { type DecisionJob, planDecisions } from "../../run/decisions/plan.js";
import { openPlan } from "../../run/decisions/run.js";
import { loadOnlyScenarios } from "../../run/inputs.js";
import { modelSpecs } from "../../run/models.js";
import { manifestFile, readEpisodes } from "../../run/read.js";
import type { Settings } from "../../run/settings.js";
import { modelsOf, type Study, scenarioNames } from "./parts.js";
import { EPISODES, SEARCH } from "./plan.js";
import { storedProbes } from "./probe-findings.js";
import { PROBE_PARTS, type ProbePart, probeSteps } from "./probe-steps.js";
import { runsOf } from "./run.js";
import { readSearch } from "./search.js";

/** About 1,000 on the 1.5B test model, and the closing question in further orders where evidence was reached. */
const EPISODE_TOKENS = 1150;
/** A small model on a CPU. */
const ASSUMED_TOKENS_PER_SECOND = 50;

interface PartCost {
  part: string;
  work: string;
  tokens: number;
}

/** What is left of the study's parts. It writes nothing and asks no model. */
export async function costText(study: Study): Promise<string> {
  const costs: PartCost[] = [];
  for (const part of study.parts) costs.push({ part, ...(await costOf(study, part)) });
  costs.push({ part: "all", work: "", tokens: sum(costs.map(({ tokens }) => tokens)) });

  const stored = await Promise.all(PROBE_PARTS.map((part) => storedProbes(study.folder, part)));
  const measured = speedOf(stored.flatMap((run) => run?.probes ?? []));
  const speed = measured ?? ASSUMED_TOKENS_PER_SECOND;
  const rows = costs.map(({ part, work, tokens }) => [
    ...[part, work],
    ...[whole(Math.round(tokens / 100) * 100), formatDuration((1000 * tokens) / speed)],
  ]);
  const source = measured
    ? `as the probes in ${study.folder} took`
    : 'which is assumed: "tooltrial doctor" measures it';
  const note =
    "Tokens are estimates of what the model would evaluate, with nothing in the response cache. " +
    `Times are at ${whole(speed)} tokens a second, ${source}.`;
  const table = textTable([["part", "left to do", "tokens", "time"], ...rows], { textColumns: [0, 1] });
  return [...table, "", ...wrapped(note)].join("\n");
}

async function costOf(study: Study, part: string): Promise<Omit<PartCost, "part">> {
  if (part === "probes" || part === "second-family") return probeCost(study, part);
  const isSearched = readSearch(study.folder) !== undefined;
  if (part === "search") {
    return isSearched ? { work: "nothing", tokens: 0 } : { work: "a search, at most", tokens: SEARCH.mostTokens };
  }
  const runs = await runsOf(study, part);
  const isOpen = part === "episodes" && runs.length === 0;
  const most = Math.ceil(scenarioNames(SEARCH.scenarios).length / 2) * (EPISODES.toolsets.length + 1) * EPISODES.seeds;
  const episodes = isOpen ? most : sum(await Promise.all(runs.map(unplayed)));
  return { work: plural(episodes, "episode") + (isOpen ? ", at most" : ""), tokens: episodes * EPISODE_TOKENS };
}

async function unplayed(settings: Settings): Promise<number> {
  const { out = "", seeds, toolsets } = settings;
  let left = loadOnlyScenarios(settings).length * seeds * toolsets.length;
  if (existsSync(manifestFile(out))) for await (const { ending } of readEpisodes(out)) if (ending !== "error") left--;
  return Math.max(0, left);
}

async function probeCost(study: Study, part: ProbePart): Promise<Omit<PartCost, "part">> {
  const stored = (await storedProbes(study.folder, part))?.probes ?? [];
  const done = new Set(
    stored.map((each) => [each.model, each.scenario, each.seed, each.toolset, each.decision].join()),
  );
  const jobs = new Map<string, DecisionJob>();
  for (const { settings } of probeSteps(study, part)) {
    for (const job of planDecisions(await openPlan(settings, () => {}))) {
      jobs.set([job.scenario.name, job.seed, job.provider.toolset.name, job.decision].join(), job);
    }
  }
  const total = { probes: 0, tokens: 0 };
  for (const spec of modelSpecs({ model: modelsOf(study, part) })) {
    const name = stored.length > 0 ? await storedName(spec, study.settings) : spec;
    const left = [...jobs].flatMap(([key, job]) => (done.has(`${name},${key}`) ? [] : [job]));
    total.probes += left.length;
    total.tokens += (await estimateCost(left)).evaluatedTokens;
  }
  return { work: plural(total.probes, "probe"), tokens: total.tokens };
}

/** Runs know a file by its name alone. A model that cannot be reached is taken to be named as it was given. */
async function storedName(spec: string, settings: Settings): Promise<string> {
  try {
    const opened = await openBackend(spec, { ...settings, dryRun: true }, () => {});
    await opened.close();
    return opened.identity.name;
  } catch (error) {
    if (error instanceof ModelError) return spec;
    throw error;
  }
}

function speedOf(probes: DecisionProbe[]): number | undefined {
  const seconds = sum(probes.map(({ cost }) => cost.seconds));
  const tokens = sum(probes.map(({ cost }) => cost.evaluatedTokens));
  return seconds > 0 && tokens > 0 ? tokens / seconds : undefined;
}
