import { signTestP, tQuantile, tTestP } from "./distributions.js";
import { exactPairedInterval } from "./exact-interval.js";
import {
  ALPHA,
  allEqual,
  type Clusters,
  type Interval,
  mean,
  nearlyEqual,
  type Scope,
  scopeOf,
  unitsOf,
  variance,
} from "./sample.js";

const ENOUGH_DIFFERING_PAIRS = 10;

/** A `binary` value is 0 or 1, a `share` lies between them, and a `count` has no upper bound. */
export type ValueKind = "binary" | "share" | "count";

export interface PairedTest {
  scope: Scope;
  test: "t" | "sign" | "exact";
  /** The mean over the units that the test weighs equally. */
  difference: number;
  p: number;
}

/** How far an interval reaches on each side of the difference. */
interface Margins {
  below: number;
  above: number;
}

/** Tests head minus base, given at least one pair. */
export function pairedTest(differences: Clusters, kind: ValueKind): PairedTest {
  const scope = scopeOf(differences.length);
  const units = unitsOf(differences);
  const difference = nearlyEqual(mean(units), 0) ? 0 : mean(units);
  // With one pair a cluster the exact test is valid in general, while t on 8 such pairs errs up to 8% of the time.
  if (kind === "binary" && (scope === "suite" || differences.every((cluster) => cluster.length === 1))) {
    const { wins, losses } = tally(units);
    return { scope, test: "exact", difference, p: signTestP(wins, losses) };
  }
  if (allEqual(units)) return { scope, test: "sign", difference, p: difference === 0 ? 1 : signTestP(units.length, 0) };
  return { scope, test: "t", difference, p: tTestP(difference / standardError(units), units.length - 1) };
}

/**
 * The test with its interval, 95% by default, which leaves out zero exactly when p is under `alpha`.
 * `size` is a count's usual value, which stands in for its range where the pairs say too little about the spread.
 */
export function pairedDifference(
  differences: Clusters,
  kind: ValueKind,
  size = 1,
  alpha = ALPHA,
): PairedTest & Interval {
  const result = pairedTest(differences, kind);
  const units = unitsOf(differences);
  if (result.test === "exact") {
    const { wins, losses } = tally(units);
    return { ...result, ...exactPairedInterval(wins, losses, units.length, alpha) };
  }
  const range = kind === "count" ? Math.max(1, size) : 1;
  const { below, above } =
    result.test === "t"
      ? studentMargins(result, differences, range, alpha)
      : evenly(unanimousMargin(result, units.length, range, alpha));
  const bound = kind === "count" ? Number.POSITIVE_INFINITY : 1;
  const { difference } = result;
  return { ...result, low: Math.max(-bound, difference - below), high: Math.min(bound, difference + above) };
}

export function tally(differences: readonly number[]): { wins: number; losses: number } {
  return {
    wins: differences.filter((difference) => difference > 0).length,
    losses: differences.filter((difference) => difference < 0).length,
  };
}

export function standardError(units: readonly number[]): number {
  return Math.sqrt(variance(units) / units.length);
}

function evenly(margin: number): Margins {
  return { below: margin, above: margin };
}

/**
 * A few pairs that differ among many that do not say little about the spread, and Student's interval then covers as
 * little as 85% of the time. So it gets at least the exact interval's margins, except towards a zero that t has ruled out.
 */
function studentMargins({ difference, p }: PairedTest, differences: Clusters, range: number, alpha: number): Margins {
  const units = unitsOf(differences);
  const margin = tQuantile(1 - alpha / 2, units.length - 1) * standardError(units);
  const pairs = differences.flat();
  const { wins, losses } = tally(pairs);
  if (wins + losses >= Math.min(ENOUGH_DIFFERING_PAIRS, pairs.length / 2)) return evenly(margin);
  const { low, high } = exactPairedInterval(wins, losses, pairs.length, alpha);
  const centre = (wins - losses) / pairs.length;
  const shownSign = p < alpha ? Math.sign(difference) : 0;
  return {
    below: shownSign > 0 ? margin : Math.max(margin, (centre - low) * range),
    above: shownSign < 0 ? margin : Math.max(margin, (high - centre) * range),
  };
}

/**
 * Units that all agree still leave room for an unseen share of others: reversed ones, which inverts the sign test.
 * Too few to show even the sign say nothing of how large the others are, so those may take the whole range.
 */
function unanimousMargin({ difference, p }: PairedTest, units: number, range: number, alpha: number): number {
  const unseen = 1 - (alpha / 2) ** (1 / units);
  return unseen * Math.max(2 * Math.abs(difference), p < alpha ? 0 : range);
}
