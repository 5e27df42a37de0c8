import { overflowWarning } from "../report/overflow.js";
import type { Arm, Comparison, MetricName, ModelSummary, Summary } from "../report/types.js";
import { type Part, type Rule, toolsetsOf } from "./plan.js";

/** What one model's episodes of one part say. */
export interface Findings {
  part: Part;
  model: ModelSummary;
  settings: Summary["settings"];
  /** Empty unless the episodes are the plan's: a verdict on fewer or on more would be a second look. */
  rows: Finding[];
  /** Whether the tokens are estimates. */
  estimated: boolean;
  /** Which arms' tokens are understated. */
  warnings: string[];
}

/** In each comparison, the head is the design that keeps the rule. */
export interface Finding {
  rule: Rule;
  verdict: "supported" | "contradicted" | "unclear";
  solved: Comparison;
  evidence: Comparison | undefined;
  tokens: Comparison;
}

const VERDICTS = { better: "supported", worse: "contradicted", unclear: "unclear" } as const;
const OPPOSITE = { better: "worse", worse: "better", unclear: "unclear" } as const;

/** `summary` is of the part's folder, with the part's base. */
export function findingsOf(part: Part, summary: Summary): Findings[] {
  return summary.models.map((model) => {
    const arms = summary.arms.filter((arm) => arm.model === model.name);
    const comparisons = summary.comparisons.filter((comparison) => comparison.model === model.name);
    return {
      part,
      model,
      settings: summary.settings,
      rows: isAsPlanned(part, arms) ? part.rules.flatMap((rule) => findingOf(rule, comparisons) ?? []) : [],
      estimated: arms.some((arm) => arm.tokens?.totalEstimated),
      warnings: arms.flatMap((arm) => overflowWarning(arm) ?? []),
    };
  });
}

function isAsPlanned(part: Part, arms: Arm[]): boolean {
  const planned = toolsetsOf(part);
  const isWhole = ({ toolset, episodes, errors }: Arm): boolean =>
    planned.includes(toolset) && episodes === part.scenarios.count * part.seeds && errors === 0;
  return arms.length === planned.length && arms.every(isWhole);
}

function findingOf(rule: Rule, comparisons: Comparison[]): Finding | undefined {
  const turned = comparisons.flatMap((comparison) => [comparison, reversed(comparison)]);
  const on = (metric: MetricName): Comparison | undefined =>
    turned.find((each) => each.metric === metric && each.head === rule.keeps && each.base === rule.breaks);
  const [solved, tokens] = [on("solved"), on("tokens")];
  return solved && tokens && { rule, verdict: VERDICTS[solved.verdict], solved, evidence: on("evidence"), tokens };
}

function reversed(comparison: Comparison): Comparison {
  const { base, head, baseValue, headValue, difference, low, high, verdict } = comparison;
  return {
    ...comparison,
    base: head,
    head: base,
    baseValue: headValue,
    headValue: baseValue,
    difference: -difference,
    low: -high,
    high: -low,
    verdict: OPPOSITE[verdict],
  };
}
