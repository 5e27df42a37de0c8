import { InputError, suggestOrList } from "../../base/errors.js";
import { summariseArm } from "./arm.js";
import { compareAll, type Match } from "./comparison.js";
import { METRIC_NAMES } from "./metrics.js";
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
  const { settings, models, uncovered } = runs.joined;
  const summary: Summary = { format: 1, settings, models: [], arms: [], comparisons: [], uncovered, duplicates };
  for (const model of models) {
    const arms = allArms.filter((arm) => arm.model === model.name);
    const base = arms.find((arm) => arm.toolset === baseName) ?? arms[0];
    if (base === undefined) continue;
    const script = model.backend === "script";
    const heads = arms.filter((arm) => arm !== base);
    const matches = heads.map((head): Match => [base, head]);
    summary.models.push({ ...model, base: base.toolset, cluster: clusterName(arms) });
    for (const arm of [base, ...heads]) {
      const others = arms.filter((other) => other !== arm);
      summary.arms.push(summariseArm(arm, others, model));
    }
    summary.comparisons.push(...METRIC_NAMES.flatMap((metric) => compareAll(matches, metric, script)));
  }
  return summary;
}

function clusterName(arms: ArmResults[]): ModelSummary["cluster"] {
  const incident = new Set(
    arms.flatMap((arm) => [...arm.results.values()].map((result) => result.kind === "incident")),
  );
  if (incident.size === 2) return "cause or scenario";
  return incident.has(true) ? "cause" : "scenario";
}
