import { groupBy } from "../../base/lists.js";
import { pairedDifference } from "../../base/stats/paired.js";
import { ALPHA, type Clusters, type Interval, mean, unitsOf } from "../../base/stats/sample.js";
import type { Probe } from "../../episode/probe/record.js";
import type { Measure } from "../../run/probe/settings.js";

/** The exact figure lies from `low` to `high`. The gap is probability that was not explored. */
export interface Bounded extends Interval {
  value: number;
}

/** One task under two tool sets. */
export interface Pair {
  base: Probe;
  head: Probe;
}

/**
 * A choice's value is the probability found on the right moves, as in the confusion matrix.
 * A call's is the middle of its bounds, since what was left of it lies under a right tool, but never above the choice's.
 * Its bounds are the estimate's, where free text made one necessary.
 */
export function scoreOf(probe: Probe, measure: Measure): Bounded {
  if (measure === "choice") return { value: probe.choice.low, ...probe.choice };
  const { low, high } = probe.callEstimate ?? probe.call ?? { low: 0, high: probe.choice.high };
  return { value: Math.max(low, Math.min((low + high) / 2, probe.choice.low)), low, high };
}

/** Head minus base, whichever way the unexplored probability falls. */
export function changeOf({ base, head }: Pair, measure: Measure): Bounded {
  const [before, after] = [scoreOf(base, measure), scoreOf(head, measure)];
  return { value: after.value - before.value, low: after.low - before.high, high: after.high - before.low };
}

/** One figure for each request, which is the mean of its paraphrases. */
function perRequest<T>(items: T[], probeOf: (item: T) => Probe, figure: (item: T) => number): number[] {
  return [...groupBy(items, (item) => probeOf(item).cluster).values()].map((cluster) => mean(cluster.map(figure)));
}

export function meanOf(probes: Probe[], figure: (probe: Probe) => number): number {
  return mean(perRequest(probes, (probe) => probe, figure));
}

export function meanScore(probes: Probe[], measure: Measure): Bounded {
  return eachEnd((end) => meanOf(probes, (probe) => scoreOf(probe, measure)[end]));
}

export function meanChange(pairs: Pair[], measure: Measure): Bounded {
  return eachEnd((end) => mean(changesPerRequest(pairs, measure, end)));
}

/** The change with a 95% interval for requests like these. The interval and p allow for all that was not explored. */
export function generalChange(pairs: Pair[], measure: Measure): Interval & { difference: number; p: number } {
  const requests = [...groupBy(pairs, ({ base }) => base.cluster).values()];
  return boundedDifference(requests.map((request) => [meanChange(request, measure)]));
}

/** Tests clusters of paired changes, each at the end of its bounds that speaks against a difference. */
export function boundedDifference(changes: Bounded[][], alpha = ALPHA): Interval & { difference: number; p: number } {
  const at = (end: keyof Bounded): Clusters => changes.map((cluster) => cluster.map((change) => change[end]));
  const least = pairedDifference(at("low"), "share", 1, alpha);
  const most = pairedDifference(at("high"), "share", 1, alpha);
  const difference = mean(unitsOf(at("value")));
  const p = least.difference > 0 ? least.p : most.difference < 0 ? most.p : 1;
  return { difference, low: Math.min(least.low, difference), high: Math.max(most.high, difference), p };
}

export function changesPerRequest(pairs: Pair[], measure: Measure, end: keyof Bounded = "value"): number[] {
  return perRequest(
    pairs,
    ({ base }) => base,
    (pair) => changeOf(pair, measure)[end],
  );
}

export function pairUp(base: Probe[], head: Probe[]): Pair[] {
  const named = new Map(head.map((probe) => [probe.scenario, probe]));
  return base.flatMap((probe) => {
    const other = named.get(probe.scenario);
    return other ? [{ base: probe, head: other }] : [];
  });
}

export function eachEnd(figure: (end: keyof Bounded) => number): Bounded {
  return { value: figure("value"), low: figure("low"), high: figure("high") };
}
