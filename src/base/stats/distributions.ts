import jStat from "jstat";

/** Two-sided. Taken from the tail itself, since one minus the distribution loses every small p. */
export function tTestP(t: number, freedom: number): number {
  return betaCdf(freedom / (freedom + t * t), freedom / 2, 0.5);
}

export function tQuantile(p: number, freedom: number): number {
  return jStat.studentt.inv(p, freedom);
}

export function normalQuantile(p: number): number {
  return jStat.normal.inv(p, 0, 1);
}

/** A first shape of 0 puts all of the mass at 0, and a second shape of 0 puts it at 1. */
export function betaCdf(x: number, a: number, b: number): number {
  if (x < 0) return 0;
  if (x >= 1 || a === 0) return 1;
  return b === 0 ? 0 : jStat.ibeta(x, a, b);
}

export function betaQuantile(p: number, a: number, b: number): number {
  if (a === 0) return 0;
  return b === 0 ? 1 : jStat.beta.inv(p, a, b);
}

/** The chance of `successes` or more. */
export function binomialTail(successes: number, trials: number, p: number): number {
  return successes > trials ? 0 : betaCdf(p, successes, trials - successes + 1);
}

export function binomialMass(successes: number, trials: number, p: number): number {
  if (p <= 0 || p >= 1) return successes === (p <= 0 ? 0 : trials) ? 1 : 0;
  const failures = trials - successes;
  return Math.exp(jStat.combinationln(trials, successes) + successes * Math.log(p) + failures * Math.log1p(-p));
}

/** Exact and two-sided. On the pairs that differ, this is McNemar's exact test. */
export function signTestP(wins: number, losses: number): number {
  return Math.min(1, 2 * binomialTail(Math.max(wins, losses), wins + losses, 0.5));
}

/** Where a condition that is false at `low` and true at `high` turns true. */
export function bisect(low: number, high: number, holds: (x: number) => boolean): number {
  let [below, above] = [low, high];
  while (above - below > 1e-6) {
    const middle = (below + above) / 2;
    if (holds(middle)) above = middle;
    else below = middle;
  }
  return above;
}
