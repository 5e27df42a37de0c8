import { binomialMass, binomialTail, bisect, normalQuantile, signTestP, tQuantile } from "./distributions.js";
import { tally } from "./paired.js";
import { ALPHA, type Clusters, mean, scopeOf, squaredDeviations, sum, variance } from "./sample.js";

const POWER = 0.8;

/** Before a run: each arm alone solves 15% of the pairs by chance, and the effect varies by 15 points between clusters. */
const ASSUMED = { noise: 0.15, spread: 0.15 };

/**
 * The smallest difference in solve rate that a run of this size would find 4 times in 5; undefined if there is none.
 * It is found at the level that Holm's method asks of the best of `comparisons`.
 */
export function smallestDetectable(size: {
  clusters: number;
  pairs: number;
  comparisons?: number;
}): number | undefined {
  const { clusters, pairs, comparisons = 1 } = size;
  const ofClusterMeans = ASSUMED.spread ** 2 + (2 * ASSUMED.noise * clusters) / pairs;
  return detectable({ clusters, pairs, noise: ASSUMED.noise, ofClusterMeans, alpha: ALPHA / comparisons });
}

/** The same after a run, from its own noise. */
export function couldHaveDetected(differences: Clusters, comparisons: number): number | undefined {
  const pairs = differences.flat();
  const { wins, losses } = tally(pairs);
  return detectable({
    clusters: differences.length,
    pairs: pairs.length,
    noise: Math.min(wins, losses) / pairs.length,
    ofClusterMeans: variance(differences.map(mean)),
    alpha: ALPHA / comparisons,
  });
}

/** Seeds shrink only the noise within clusters, so they help while that is most of the variance. */
export function whatWouldHelp(differences: Clusters): "seeds" | "scenarios" | "either" {
  if (scopeOf(differences.length) === "suite") return "seeds";
  const freedom = sum(differences.map((cluster) => cluster.length - 1));
  const total = variance(differences.map(mean));
  if (freedom === 0) return "either";
  const within = sum(differences.map(squaredDeviations)) / freedom;
  if (within === 0) return "scenarios";
  return within * mean(differences.map((cluster) => 1 / cluster.length)) >= total / 2 ? "seeds" : "scenarios";
}

interface Design {
  clusters: number;
  pairs: number;
  /** The share of pairs that the worse arm alone solves. */
  noise: number;
  /** The variance of the clusters' mean differences. */
  ofClusterMeans: number;
  alpha: number;
}

function detectable(design: Design): number | undefined {
  const { clusters, ofClusterMeans, alpha } = design;
  if (design.pairs < 1 || exactPower(1, design) < POWER) return undefined;
  // A real difference brings variance of its own, so a run in which hardly any pair differed is held to this too.
  const onPairs = bisect(0, 1, (difference) => exactPower(difference, design) >= POWER);
  if (scopeOf(clusters) === "suite") return onPairs;
  const quantiles = tQuantile(1 - alpha / 2, clusters - 1) + tQuantile(POWER, clusters - 1);
  return Math.min(1, Math.max(onPairs, quantiles * Math.sqrt(ofClusterMeans / clusters)));
}

/** The chance that the exact test on pairs finds this difference. */
function exactPower(difference: number, { pairs, noise, alpha }: Design): number {
  const losing = Math.min(noise, (1 - difference) / 2);
  const differing = Math.min(1, 2 * losing + difference);
  const reach = 5 * Math.sqrt(pairs * differing * (1 - differing)) + 2;
  const last = Math.min(pairs, pairs * differing + reach);
  const quantile = normalQuantile(1 - alpha / 2);
  let power = 0;
  for (let count = Math.max(1, Math.floor(pairs * differing - reach)); count <= last; count++) {
    let needed = Math.max(Math.ceil(count / 2), Math.floor((count + quantile * Math.sqrt(count)) / 2) - 2);
    while (needed <= count && signTestP(needed, count - needed) >= alpha) needed++;
    power += binomialMass(count, pairs, differing) * binomialTail(needed, count, 1 - losing / differing);
  }
  return power;
}
