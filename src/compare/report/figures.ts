import { percent, plural, whole } from "../../base/figures.js";
import type { Rate } from "../../base/stats/rate.js";
import type { Interval } from "../../base/stats/sample.js";
import { METRICS } from "./metrics.js";
import type { Arm, Comparison, MetricName } from "./types.js";

const DIGITS: Partial<Record<MetricName, number>> = { steps: 1, toolErrors: 2, needlessCalls: 2 };

export function rateText(rate: Rate): string {
  const digits = digitsFor(rate, 100, 0);
  return `${percent(rate.value)} [${fixed(rate.low * 100, digits)}, ${fixed(rate.high * 100, digits)}]`;
}

export function valueText(metric: MetricName, value: number): string {
  return METRICS[metric].kind === "count" ? fixed(value, unitOf(metric).digits) : percent(value);
}

/** A difference and its interval, in points for a rate. */
export function differenceText(
  figures: Interval & { metric: MetricName; difference: number; constant?: true },
): Record<"difference" | "interval", string> {
  const { scale, digits: fewest } = unitOf(figures.metric);
  const digits = figures.constant ? fewest : digitsFor(figures, scale, fewest);
  const signed = (value: number, shown = digits): string => `${value > 0 ? "+" : ""}${fixed(value * scale, shown)}`;
  const interval = figures.constant ? "exact" : `[${signed(figures.low)}, ${signed(figures.high)}]`;
  // The difference needs the interval's extra digits only where rounding would take it to zero, or out of the interval.
  const rounded = Number((figures.difference * scale).toFixed(fewest)) / scale;
  const roundsWell = rounded !== 0 && figures.low <= rounded && rounded <= figures.high;
  const difference = signed(figures.difference, roundsWell ? fewest : digits);
  return { difference: difference.replace(/^[+-](?=0\.?0*$)/, ""), interval };
}

export function points(difference: number): string {
  const size = Math.abs(difference) * 100;
  return size < 1 ? `${size.toFixed(1)} points` : plural(Math.round(size), "point");
}

export function figureOf(arm: Arm, metric: MetricName): number | undefined {
  const figure = METRICS[metric].ofArm(arm);
  return typeof figure === "number" ? figure : figure?.value;
}

/** The two figures in the table, which are plain means. They mislead where their gap is not what the test found. */
export function sidesShown(comparison: Comparison, arms: Arm[]): { base: number; head: number; misleads: boolean } {
  const { metric, difference, low, high } = comparison;
  const shown = (side: "base" | "head"): number => {
    const arm = arms.find(({ toolset }) => toolset === comparison[side]);
    return (arm && figureOf(arm, metric)) ?? comparison[`${side}Value`];
  };
  const [base, head] = [shown("base"), shown("head")];
  const gap = head - base;
  return { base, head, misleads: gap < low || gap > high || ((low > 0 || high < 0) && gap * difference <= 0) };
}

/** The table's figures, unless they mislead. */
export function sidesInWords(comparison: Comparison, arms: Arm[]): Record<"base" | "head", number> {
  const shown = sidesShown(comparison, arms);
  return shown.misleads ? { base: comparison.baseValue, head: comparison.headValue } : shown;
}

/** Fewer tokens are not called better, since giving up early saves them too. */
export function verdictWord({ metric, finding }: Comparison): string {
  if (metric === "tokens" && finding === "better") return "cheaper";
  return metric === "tokens" && finding === "worse" ? "costlier" : (finding ?? "");
}

/** The colour of a verdict. Tokens that were saved while solving less get none. */
export function toneOf({ metric, head, finding }: Comparison, others: Comparison[]): "better" | "worse" | undefined {
  const solvesLess = others.some((each) => each.metric === "solved" && each.head === head && each.difference < 0);
  if (finding === "better") return metric === "tokens" && solvesLess ? undefined : finding;
  return finding === "worse" ? finding : undefined;
}

function unitOf(metric: MetricName): { scale: number; digits: number } {
  return { scale: METRICS[metric].kind === "count" ? 1 : 100, digits: DIGITS[metric] ?? 0 };
}

/** One more digit where rounding would close an interval, or hide on which side of zero it ends. */
function digitsFor({ low, high }: Interval, scale: number, digits: number): number {
  const [from, to] = [fixed(low * scale, digits), fixed(high * scale, digits)];
  const touchesZero = (low !== 0 && Number(from) === 0) || (high !== 0 && Number(to) === 0);
  return (from === to || touchesZero) && digits < 2 ? digitsFor({ low, high }, scale, digits + 1) : digits;
}

function fixed(value: number, digits: number): string {
  const text = digits === 0 ? whole(Math.abs(value)) : Math.abs(value).toFixed(digits);
  return value < 0 ? `-${text}` : text;
}
