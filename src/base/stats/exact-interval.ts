import { betaCdf, betaQuantile, binomialTail, bisect } from "./distributions.js";
import { ALPHA, type Interval, mean } from "./sample.js";

const POINTS = 200;

/**
 * For the difference between two paired rates. It leaves out zero exactly when the exact test rejects, which the usual
 * approximate intervals do not promise.
 */
export function exactPairedInterval(wins: number, losses: number, pairs: number, alpha = ALPHA): Interval {
  return { low: lowerLimit(wins, losses, pairs, alpha), high: -lowerLimit(losses, wins, pairs, alpha) };
}

/**
 * The difference is D × (2W − 1), where D is the share of pairs that differ and W the share of those that are wins.
 * Each has the beta distribution behind its Clopper-Pearson limit, and the limit is a quantile of their product.
 */
function lowerLimit(wins: number, losses: number, pairs: number, alpha: number): number {
  const differing = wins + losses;
  const positive = binomialTail(wins, differing, 0.5) <= alpha / 2;
  // A small D lowers a positive product, and a large one lowers a negative product.
  const [a, b] = positive ? [differing, pairs - differing + 1] : [differing + 1, pairs - differing];
  if (wins === 0) return -betaQuantile(1 - alpha / 2, a, b);
  const shares = Array.from({ length: POINTS }, (_, index) => betaQuantile((index + 0.5) / POINTS, a, b));
  const cdf = (limit: number): number =>
    mean(shares.map((share) => betaCdf((1 + limit / share) / 2, wins, losses + 1)));
  return bisect(positive ? 0 : -1, positive ? 1 : 0, (limit) => cdf(limit) >= alpha / 2);
}
