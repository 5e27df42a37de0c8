import { holm } from "../../base/stats/holm.js";
import { pairedDifference, pairedTest } from "../../base/stats/paired.js";
import { couldHaveDetected, whatWouldHelp } from "../../base/stats/power.js";
import { ALPHA, type Clusters } from "../../base/stats/sample.js";
import { METRICS } from "./metrics.js";
import { differencesOf, isConstant, type Match, measured, type Pair, pairsOf, sideMean } from "./pairs.js";
import type { Comparison, MetricName } from "./types.js";

/** One family for Holm's method. A match without a scored pair gives no comparison. */
export function compareAll(matches: Match[], metric: MetricName, script: boolean): Comparison[] {
  const family = matches.flatMap((match) => {
    const comparison = compare(match, metric, script);
    return comparison ? [{ match, comparison }] : [];
  });
  const ps = family.map(({ comparison }) => comparison.p);
  const adjusted = holm(ps);
  return family.map(({ match, comparison }, index): Comparison => {
    const tested = { ...comparison, adjustedP: adjusted[index] ?? 1 };
    if (metric !== "solved") return { ...tested, verdict: "unclear", reason: "descriptive" };
    if (script) return { ...tested, verdict: "unclear", reason: "script" };
    const adjust = (p: number): number => holm(ps.with(index, p))[index] ?? 1;
    return { ...tested, ...judgeSolved(pairsOf(match), tested, ps.length, adjust) };
  });
}

function compare(
  match: Match,
  metric: MetricName,
  script: boolean,
): Omit<Comparison, "adjustedP" | "verdict"> | undefined {
  const pairs = measured(pairsOf(match), metric);
  if (pairs.length === 0) return undefined;
  const differences = differencesOf(pairs, metric);
  const baseValue = sideMean(pairs, metric, "base");
  const { scope, test, difference, low, high, p } = pairedDifference(differences, METRICS[metric].kind, baseValue);
  return {
    model: match[0].model,
    base: match[0].toolset,
    head: match[1].toolset,
    metric,
    scope,
    test,
    pairs: pairs.length,
    clusters: differences.length,
    baseValue,
    headValue: sideMean(pairs, metric, "head"),
    difference,
    ...(isConstant(pairs, metric, script) ? { low: difference, high: difference, constant: true } : { low, high }),
    p,
  };
}

function judgeSolved(
  pairs: Pair[],
  tested: Omit<Comparison, "verdict">,
  familySize: number,
  adjust: (p: number) => number,
): Pick<Comparison, "verdict" | "reason" | "errorPairs" | "detectable" | "wouldHelp"> {
  const errorPairs = pairs.length - tested.pairs;
  const verdict = winnerOf(tested.difference, tested.adjustedP);
  // The episodes lost to errors, filled in all for head and then all for base.
  const extremes = (errorPairs === 0 ? [] : [1, 0]).map((head) => {
    const { difference, p } = pairedTest(differencesOf(pairs, "solved", { base: 1 - head, head }), "binary");
    return winnerOf(difference, adjust(p));
  });
  const stands = extremes.every((extreme) => extreme === verdict);
  if (stands && verdict !== "unclear") return { verdict, errorPairs };
  const differences = differencesOf(pairs, "solved");
  return {
    verdict: "unclear",
    reason: stands ? "not_significant" : "errors",
    errorPairs,
    detectable: couldHaveDetected(differences, familySize) ?? null,
    wouldHelp: helpFor(tested, differences),
  };
}

function winnerOf(difference: number, adjustedP: number): Comparison["verdict"] {
  if (adjustedP >= ALPHA) return "unclear";
  return difference > 0 ? "better" : "worse";
}

/** What to add to a run that left this comparison unclear. */
export function helpFor(
  { metric, baseValue, headValue }: Pick<Comparison, "metric" | "baseValue" | "headValue">,
  differences: Clusters,
): Comparison["wouldHelp"] {
  if (metric === "solved" && baseValue === 0 && headValue === 0) return "easier_scenarios";
  return metric === "solved" && baseValue === 1 && headValue === 1 ? "harder_scenarios" : whatWouldHelp(differences);
}
