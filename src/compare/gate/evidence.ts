import { type Counts, evidenceAbove, evidenceBelow } from "../../base/stats/sequential.js";
import { baseResults, differences, type Tally } from "./tally.js";

/** The two ways to fail share 5%. Passing and the weak-base rule have 5% each. */
const ALPHA = { worse: 0.04, collapse: 0.01, noWorse: 0.05, base: 0.05 };

/** A collapse loses nearly every pair that differs, which a bold bet shows soonest. */
const COLLAPSE_STAKES = [0.9];

/** Past this many pairs an estimate is of no use to anyone. */
const LARGEST_ESTIMATE = 20_000;

export function shownWorse(counts: Counts): boolean {
  return evidenceBelow(counts, 0, 1) >= 1 / ALPHA.worse;
}

export function shownNoWorse(counts: Counts, margin: number): boolean {
  return evidenceAbove(counts, -margin, -1) >= 1 / ALPHA.noWorse;
}

/** Unless base solves more than the margin, a head that solves nothing is within the margin. */
export function baseShownAble(counts: Counts, margin: number): boolean {
  return evidenceAbove(counts, margin, 0) >= 1 / ALPHA.base;
}

export function baseShownWeak(counts: Counts, margin: number): boolean {
  return evidenceBelow(counts, margin, 1) >= 1 / ALPHA.base;
}

/** So far head has lost a third of this scenario's pairs or more, and solves at most a third of what base does. */
export function looksCollapsed({ pairs, errors, base, head }: Tally): boolean {
  return base > 0 && head * 3 <= base && (base - head) * 3 >= pairs - errors;
}

/** Every scenario has an equal part of α, so that it does not matter which of them were picked for following up. */
export function shownCollapsed(tally: Tally, scenarios: number): boolean {
  return (
    looksCollapsed(tally) &&
    evidenceBelow(differences(tally, "best"), 0, 1, COLLAPSE_STAKES) >= scenarios / ALPHA.collapse
  );
}

/** The number of random pairs at which the main test would stop, if they went on falling as they have. */
export function pairsToDecideMain(tally: Tally, margin: number): number | undefined {
  if (tally.pairs === 0) return undefined;
  for (let pairs = tally.pairs + 1; pairs <= LARGEST_ESTIMATE; pairs = Math.ceil(pairs * 1.02)) {
    const scaled = (counts: Counts): Counts => counts.map(([value, times]) => [value, (times * pairs) / tally.pairs]);
    if (shownWorse(scaled(differences(tally, "best")))) return pairs;
    const able = baseShownAble(scaled(baseResults(tally, "worst")), margin);
    if (able && shownNoWorse(scaled(differences(tally, "worst")), margin)) return pairs;
  }
  return undefined;
}

/** The further pairs that would show a suspected collapse, if they went on falling as they have. */
export function pairsToShowCollapse(tally: Tally, scenarios: number): number {
  const perPair = Math.log(evidenceBelow(differences(tally, "best"), 0, 1, COLLAPSE_STAKES)) / tally.pairs;
  // With no evidence building up, the suspicion will lapse within about as many pairs again.
  if (perPair <= 0) return tally.pairs;
  return Math.max(1, Math.ceil(Math.log(scenarios / ALPHA.collapse) / perPair) - tally.pairs);
}
