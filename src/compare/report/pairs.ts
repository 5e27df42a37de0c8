import { memoise } from "../../base/memoise.js";
import { allEqual, mean, unitsOf } from "../../base/stats/sample.js";
import { clustered, METRICS } from "./metrics.js";
import { type ArmResults, isScored, type Result } from "./results.js";
import type { MetricName } from "./types.js";

/** Base, then head. */
export type Match = [ArmResults, ArmResults];

export interface Pair {
  cluster: string;
  base: Result;
  head: Result;
}

/** Pairs with an error are among them. Every metric asks for them. */
export const pairsOf = memoise(([baseArm, headArm]: Match): Pair[] =>
  [...baseArm.results].flatMap(([key, base]) => {
    const head = headArm.results.get(key);
    return head ? [{ cluster: base.cluster, base, head }] : [];
  }),
);

export function isWhole(pair: Pair): boolean {
  return isScored(pair.base) && isScored(pair.head);
}

/** The pairs in which both sides have a figure for the metric. */
export function measured(pairs: Pair[], metric: MetricName): Pair[] {
  const { of } = METRICS[metric];
  return pairs.filter((pair) => isWhole(pair) && of(pair.base) !== undefined && of(pair.head) !== undefined);
}

/** Head minus base, by cluster. With `assumed`, an episode lost to an error has that figure for its side. */
export function differencesOf(
  pairs: Pair[],
  metric: MetricName,
  assumed?: Record<"base" | "head", number>,
): number[][] {
  const { of } = METRICS[metric];
  return clustered(pairs, (pair) => {
    const base = isScored(pair.base) ? of(pair.base) : assumed?.base;
    const head = isScored(pair.head) ? of(pair.head) : assumed?.head;
    return base === undefined || head === undefined ? undefined : head - base;
  });
}

/**
 * Pairs that merely agree leave room for others that would not. Tokens that agree because both sides took the same
 * steps, and differ only in the text that they were given, do not.
 */
export function isConstant(pairs: Pair[], metric: MetricName, script: boolean): boolean {
  if (!METRICS[metric].estimatedIf || pairs.length < 2) return false;
  const differences = differencesOf(pairs, metric).flat();
  if (!allEqual(differences)) return false;
  if (script) return true;
  if (pairs.some(({ base, head }) => base.steps !== head.steps)) return false;
  // Where no token differs, the model may simply not have met the change.
  if (pairs.every(({ base, head }) => base.tokens.total === head.tokens.total)) return false;
  if (metric === "tokens.definitions" || metric === "tokens.instructions") return true;
  return differences[0] !== 0 && pairs.every(({ base, head }) => base.tokens.output === head.tokens.output);
}

/** One side's mean, weighted as the test weighs the pairs. */
export function sideMean(pairs: Pair[], metric: MetricName, side: "base" | "head"): number {
  return mean(unitsOf(clustered(pairs, (pair) => METRICS[metric].of(pair[side]))));
}
