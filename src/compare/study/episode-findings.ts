import type { Comparison, MetricName, Summary } from "../report/types.js";
import { scenarioNames } from "./parts.js";
import type { EpisodePart } from "./plan.js";
import type { Rule } from "./rules.js";

/** In each comparison, the head is the design that keeps the rule. The intervals are plain 95% ones. */
export interface EpisodeFigures {
  solved: Comparison;
  evidence: Comparison | undefined;
  tokens: Comparison;
  /** Whether the tokens are estimates. */
  estimated: boolean;
}

const OPPOSITE = { better: "worse", worse: "better", unclear: "unclear" } as const;

export function episodeFigures({ keeps, breaks }: Rule, summary: Summary, model: string): EpisodeFigures | undefined {
  const turned = summary.comparisons.filter((each) => each.model === model).flatMap((each) => [each, reversed(each)]);
  const on = (metric: MetricName): Comparison | undefined =>
    turned.find((each) => each.metric === metric && each.head === keeps && each.base === breaks);
  const [solved, tokens] = [on("solved"), on("tokens")];
  const estimated = summary.arms.some((arm) => arm.model === model && arm.tokens?.totalEstimated);
  return solved && tokens && { solved, evidence: on("evidence"), tokens, estimated };
}

/** A verdict on fewer episodes than the plan's, or on more, would be a second look. */
export function isAsPlanned(part: EpisodePart, summary: Summary, model: string): boolean {
  const planned = scenarioNames(part.scenarios).length * part.seeds;
  const arms = summary.arms.filter((arm) => arm.model === model);
  return (
    arms.length === part.toolsets.length &&
    arms.every(
      ({ toolset, episodes, errors }) => part.toolsets.includes(toolset) && episodes === planned && errors === 0,
    )
  );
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
