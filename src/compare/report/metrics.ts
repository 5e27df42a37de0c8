import { groupBy } from "../../base/lists.js";
import type { ValueKind } from "../../base/stats/paired.js";
import type { Tokens } from "../../episode/score/episode.js";
import { neverAsked } from "./mistakes.js";
import type { Result } from "./results.js";
import type { Arm, MetricName } from "./types.js";

interface Metric {
  label: string;
  kind: ValueKind;
  /** Undefined where the episode has no such figure. */
  of(result: Result): number | undefined;
  ofArm(arm: Arm): Arm["solved"] | number | undefined;
  /** The flag that marks this figure as an estimate. */
  estimatedIf?: "totalEstimated" | "splitEstimated";
}

function tokenMetric(label: string, field: Exclude<keyof Tokens, `${string}Estimated`>): Metric {
  return {
    label,
    kind: "count",
    of: (result) => (neverAsked(result) ? undefined : result.tokens[field]),
    ofArm: (arm) => arm.tokens?.[field],
    estimatedIf: field === "total" || field === "peakContext" ? "totalEstimated" : "splitEstimated",
  };
}

function wasteMetric(label: string, field: "toolErrors" | "needlessCalls"): Metric {
  return {
    label,
    kind: "count",
    of: (result) => (result.kind === "task" && !neverAsked(result) ? result[field] : undefined),
    ofArm: (arm) => (arm.episodes > arm.neverAsked ? arm[field].calls / (arm.episodes - arm.neverAsked) : undefined),
  };
}

export const METRICS: Record<MetricName, Metric> = {
  solved: { label: "solved", kind: "binary", of: (result) => Number(result.solved), ofArm: (arm) => arm.solved },
  evidence: {
    label: "evidence reached",
    kind: "binary",
    of: ({ evidence }) => (evidence === undefined ? undefined : Number(evidence)),
    ofArm: (arm) => arm.evidence,
  },
  correctCalls: {
    label: "correct calls",
    kind: "share",
    of: ({ outcomes }) =>
      outcomes.length === 0 ? undefined : outcomes.filter((outcome) => outcome === "ok").length / outcomes.length,
    ofArm: (arm) => arm.correctCalls,
  },
  noBadCall: {
    label: "no bad call",
    kind: "binary",
    of: (result) => (neverAsked(result) ? undefined : Number(result.outcomes.every((outcome) => outcome === "ok"))),
    ofArm: (arm) => arm.noBadCall,
  },
  toolErrors: wasteMetric("tool errors", "toolErrors"),
  needlessCalls: wasteMetric("needless calls", "needlessCalls"),
  steps: { label: "steps", kind: "count", of: (result) => result.steps, ofArm: (arm) => arm.steps },
  tokens: tokenMetric("tokens", "total"),
  "tokens.instructions": tokenMetric("  instructions", "instructions"),
  "tokens.definitions": tokenMetric("  definitions", "definitions"),
  "tokens.results": tokenMetric("  results", "results"),
  "tokens.history": tokenMetric("  history", "history"),
  "tokens.output": tokenMetric("  output", "output"),
  peakContext: tokenMetric("peak context", "peakContext"),
  // It belongs to a pair of arms, so an arm alone has no such figure.
  tokensBothSolved: {
    ...tokenMetric("tokens, both solved", "total"),
    of: (result) => (result.solved ? result.tokens.total : undefined),
    ofArm: () => undefined,
  },
};

export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];

/** Each cluster's values, leaving out the items that have none. */
export function clustered<T extends { cluster: string }>(items: T[], of: (item: T) => number | undefined): number[][] {
  return [...groupBy(items, (item) => item.cluster).values()]
    .map((group) => group.map(of).filter((value) => value !== undefined))
    .filter((values) => values.length > 0);
}
