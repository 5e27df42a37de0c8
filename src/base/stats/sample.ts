/** Values grouped by the unit of independent evidence. No group is empty. */
export type Clusters = readonly (readonly number[])[];

export interface Interval {
  low: number;
  high: number;
}

/** `general` speaks of scenarios like these, and `suite` of these scenarios alone. */
export type Scope = "general" | "suite";

export const ALPHA = 0.05;
export const CLUSTERS_FOR_GENERAL_SCOPE = 8;

export function scopeOf(clusters: number): Scope {
  return clusters >= CLUSTERS_FOR_GENERAL_SCOPE ? "general" : "suite";
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function squaredDeviations(values: readonly number[]): number {
  const centre = mean(values);
  return values.reduce((total, value) => total + (value - centre) ** 2, 0);
}

export function variance(values: readonly number[]): number {
  return squaredDeviations(values) / (values.length - 1);
}

/** Equal but for rounding, which would otherwise pass for a tiny variance and give a tiny p. */
export function nearlyEqual(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-10 * Math.max(1, Math.abs(a), Math.abs(b));
}

export function allEqual(values: readonly number[]): boolean {
  return values.every((value) => nearlyEqual(value, values[0] ?? value));
}

/** What a test weighs equally: the clusters' means, or with too few clusters the values themselves. */
export function unitsOf(clusters: Clusters): number[] {
  return scopeOf(clusters.length) === "general" ? clusters.map(mean) : clusters.flat();
}
