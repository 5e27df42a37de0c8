export interface Distribution {
  add(value: number, weight?: number): void;
  /** Undefined until something is added. */
  summary(): { mean: number; p50: number; p95: number; max: number } | undefined;
}

/** Keeps values to four significant digits, so that a run of days takes no more memory than one of minutes. */
export function createDistribution(): Distribution {
  const weights = new Map<number, number>();
  let total = 0;
  let sum = 0;
  let max = 0;

  function quantile(share: number): number {
    let seen = 0;
    for (const [value, weight] of [...weights].sort(([a], [b]) => a - b)) {
      seen += weight;
      if (seen >= share * total) return Math.min(value, max);
    }
    return max;
  }

  return {
    add(value, weight = 1): void {
      const rounded = Number(value.toPrecision(4));
      weights.set(rounded, (weights.get(rounded) ?? 0) + weight);
      total += weight;
      sum += value * weight;
      max = Math.max(max, value);
    },
    summary: () => (total === 0 ? undefined : { mean: sum / total, p50: quantile(0.5), p95: quantile(0.95), max }),
  };
}
