import { InputError, suggestOrList } from "../../base/errors.js";
import { summariseArm } from "./arm.js";
import { compareAll } from "./comparison.js";
import { withFindings } from "./findings.js";
import { METRIC_NAMES } from "./metrics.js";
import type { Match } from "./pairs.js";
import { type ArmResults, type Collected, collect } from "./results.js";
import { openRuns } from "./runs.js";
import type { ModelSummary, Summary } from "./types.js";

/** Joins the folders and compares each tool set with the base: the first one, unless another is named. */
export async function summarise(folders: string[], options: { base?: string } = {}): Promise<Summary> {
  return summaryOf(await collect(openRuns(folders)), options.base);
}

export function summaryOf({ runs, arms: allArms, duplicates }: Collected, baseName?: string): Summary {
  const names = runs.joined.toolsets.map((toolset) => toolset.name);
  if (baseName !== undefined && !names.includes(baseName)) {
    throw new InputError(`--base: no tool set named "${baseName}" was played.${suggestOrList(baseName, names)}`);
  }
  const { settings, primary, models, uncovered } = runs.joined;
  const summary: Summary = { format: 1, settings, models: [], arms: [], comparisons: [], uncovered, duplicates };
  const matched: Record<"ofModels" | "ofScripts", Match[]> = { ofModels: [], ofScripts: [] };
  for (const model of models) {
    const arms = allArms.filter((arm) => arm.model === model.name);
    const base = arms.find((arm) => arm.toolset === baseName) ?? arms[0];
    if (base === undefined) continue;
    const script = model.backend === "script";
    const heads = arms.filter((arm) => arm !== base);
    const matches = heads.map((head): Match => [base, head]);
    matched[script ? "ofScripts" : "ofModels"].push(...matches);
    summary.models.push({ ...model, base: base.toolset, cluster: clusterName(arms) });
    for (const arm of [base, ...heads]) {
      const others = arms.filter((other) => other !== arm);
      summary.arms.push(summariseArm(arm, others, model));
    }
    summary.comparisons.push(...METRIC_NAMES.flatMap((metric) => compareAll(matches, metric, script)));
  }
  summary.comparisons = withFindings(summary.comparisons, { matches: matched.ofModels, primary });
  summary.comparisons = withFindings(summary.comparisons, { matches: matched.ofScripts, script: true });
  return primary ? { ...summary, primary: { metric: primary, cachedPairs: cachedPairs(allArms) } } : summary;
}

/** Arms that read alike answer each other from the cache, so only a world that none of them played afresh counts. */
function cachedPairs(arms: ArmResults[]): number {
  const cached = new Map<string, boolean>();
  for (const { model, results } of arms) {
    for (const [pair, { fromCache }] of results) {
      const key = JSON.stringify([model, pair]);
      cached.set(key, fromCache && (cached.get(key) ?? true));
    }
  }
  return [...cached.values()].filter(Boolean).length;
}

function clusterName(arms: ArmResults[]): ModelSummary["cluster"] {
  const incident = new Set(
    arms.flatMap((arm) => [...arm.results.values()].map((result) => result.kind === "incident")),
  );
  if (incident.size === 2) return "cause or scenario";
  return incident.has(true) ? "cause" : "scenario";
}
