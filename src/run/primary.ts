import { InputError } from "../base/errors.js";
import { isTask } from "../scenario/kinds.js";
import type { Scenario } from "../scenario/load.js";

/** The metrics that get a verdict, in the order that a report gives them. */
export const JUDGED_METRICS = ["solved", "evidence", "correctCalls", "tokens"] as const;
export type JudgedMetric = (typeof JUDGED_METRICS)[number];

/** Among all four, a primary metric gets four fifths of the error rate. */
const PRIMARY_WEIGHT = 12;

export function metricWeight(metric: JudgedMetric, primary: JudgedMetric | undefined): number {
  return metric === primary ? PRIMARY_WEIGHT : 1;
}

/** The metrics that these scenarios have. Refuses a primary metric that is not among them. */
export function judgedMetricsOf(scenarios: Scenario[], primary: JudgedMetric | undefined): JudgedMetric[] {
  const metrics = JUDGED_METRICS.filter((metric) => metric !== "evidence" || !scenarios.every(isTask));
  if (primary === undefined || metrics.includes(primary)) return metrics;
  throw new InputError(`--primary: tasks have no ${primary} to reach. Choose one of ${metrics.join(", ")}.`);
}
