import { normalQuantile } from "./distributions.js";
import { pairedDifference, pairedTest, standardError, type ValueKind } from "./paired.js";
import { ALPHA, type Clusters, type Interval, sum, unitsOf } from "./sample.js";

/** 5 points of a rate, or 5% of a count. */
export const NEGLIGIBLE = 0.05;

/** On fewer units than this, t errs up to a quarter more often than its level says, so it gets a lower one. */
const FEW_UNITS = { below: 16, level: 0.8 };

export type Verdict = "better" | "worse" | "negligible" | "unclear";

/** One paired comparison, in which a positive difference is the better one. */
export interface Contrast {
  differences: Clusters;
  kind: ValueKind;
  /** A count's usual value, of which 5% is negligible. */
  size?: number;
  /** Its claim on the family's error rate, against the others'. 1 by default. */
  weight?: number;
}

export interface Judgement {
  verdict: Verdict;
  /** Its share of the family's error rate: the verdict was read from its 1 − `alpha` interval. */
  alpha: number;
}

/** A difference that is certain but too small to matter is `negligible`. */
export function verdictOf({ low, high }: Interval, margin = NEGLIGIBLE): Verdict {
  if (low > -margin && high < margin) return "negligible";
  if (low > 0) return "better";
  return high < 0 ? "worse" : "unclear";
}

/**
 * Verdicts of which any is false, a `negligible` included, at most 5% of the time. Each is read from an interval that
 * is widened to its share of those 5%. As in Holm's method a settled contrast passes its share on, but only once its
 * interval lies wholly beyond the margin: until then it could still be called negligible by mistake.
 */
export function judgeTogether(family: readonly Contrast[]): Judgement[] {
  const judged: Judgement[] = [];
  let open = [...family.entries()];
  while (open.length > 0) {
    const total = sum(open.map(([, { weight = 1 }]) => weight));
    const unsettled = open.filter(([index, contrast]) => {
      const alpha = levelFor(contrast, (ALPHA * (contrast.weight ?? 1)) / total);
      const { verdict, settled } = judge(contrast, alpha);
      judged[index] = { verdict, alpha };
      return !settled;
    });
    open = unsettled.length < open.length ? unsettled : [];
  }
  return judged;
}

export function verdictAt(contrast: Contrast, alpha: number): Verdict {
  return judge(contrast, alpha).verdict;
}

function levelFor({ differences, kind }: Contrast, share: number): number {
  const isRough = unitsOf(differences).length < FEW_UNITS.below && pairedTest(differences, kind).test === "t";
  return isRough ? share * FEW_UNITS.level : share;
}

function judge({ differences, kind, size = 1 }: Contrast, alpha: number): { verdict: Verdict; settled: boolean } {
  const margin = kind === "count" ? NEGLIGIBLE * size : NEGLIGIBLE;
  const { difference, p } = pairedTest(differences, kind);
  const leastReach = Math.abs(difference) + normalQuantile(1 - alpha / 2) * (standardError(unitsOf(differences)) || 0);
  // The interval would hold both zero and the margin, and an exact one is slow to find.
  if (p >= alpha && leastReach >= margin) return { verdict: "unclear", settled: false };
  const interval = pairedDifference(differences, kind, size, alpha);
  return { verdict: verdictOf(interval, margin), settled: interval.low > margin || interval.high < -margin };
}
