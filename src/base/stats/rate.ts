import { normalQuantile, tQuantile } from "./distributions.js";
import { ALPHA, allEqual, type Clusters, type Interval, mean, scopeOf, squaredDeviations, sum } from "./sample.js";

export interface Rate extends Interval {
  value: number;
}

/** The plain mean of values from 0 to 1, with Wilson's 95% interval on as many values as the clusters are worth. */
export function clusteredRate(clusters: Clusters): Rate {
  const values = clusters.flat();
  const value = mean(values);
  // A few shares that happen to lie close together must not pass for many, so their spread is not used.
  if (scopeOf(clusters.length) === "suite") return wilson(value, values.length, normalQuantile(1 - ALPHA / 2));
  const quantile = tQuantile(1 - ALPHA / 2, clusters.length - 1);
  // Equal values say nothing of how alike a cluster's values are, so each cluster counts once.
  if (allEqual(values)) return wilson(value, clusters.length, quantile);
  const independent = squaredDeviations(values) / values.length ** 2;
  const spread = Math.max(independent, clusterVariance(clusters, value, values.length));
  return wilson(value, (value * (1 - value)) / spread, quantile);
}

/** The cluster-robust variance of a plain mean. */
function clusterVariance(clusters: Clusters, centre: number, count: number): number {
  const squares = sum(clusters.map((cluster) => (sum(cluster) - centre * cluster.length) ** 2));
  return (squares / count ** 2) * (clusters.length / (clusters.length - 1));
}

function wilson(value: number, size: number, quantile: number): Rate {
  const weight = quantile ** 2 / size;
  const centre = (value + weight / 2) / (1 + weight);
  const margin = Math.sqrt(weight * value * (1 - value) + weight ** 2 / 4) / (1 + weight);
  return {
    value,
    low: Math.max(0, Math.min(value, centre - margin)),
    high: Math.min(1, Math.max(value, centre + margin)),
  };
}

/** pass^k: the chance that k tries at one scenario all succeed. Each scenario needs at least k tries. */
export function passAll(scenarios: Clusters, k: number): number {
  return mean(
    scenarios.map((tries) => {
      const successes = sum(tries);
      let chance = 1;
      for (let drawn = 0; drawn < k; drawn++) chance *= Math.max(0, successes - drawn) / (tries.length - drawn);
      return chance;
    }),
  );
}
