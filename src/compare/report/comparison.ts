import { holm } from "../../base/stats/holm.js";
import { pairedDifference, pairedTest } from "../../base/stats/paired.js";
import { couldHaveDetected, whatWouldHelp } from "../../base/stats/power.js";
import { ALPHA, allEqual, mean, unitsOf } from "../../base/stats/sample.js";
import { clustered, METRICS } from "./metrics.js";
import { type ArmResults, isScored, type Result } from "./results.js";
import type { Comparison, MetricName } from "./types.js";

/** Base, then head. */
export type Match = [ArmResults, ArmResults];

interface Pair {
  cluster: string;
  base: Result;
  head: Result;
}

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
    return { ...tested, ...judge(pairsOf(match), tested, ps.length, (p) => holm(ps.with(index, p))[index] ?? 1) };
  });
}

/** Pairs with an error are among them. */
function pairsOf([baseArm, headArm]: Match): Pair[] {
  return [...baseArm.results].flatMap(([key, base]) => {
    const head = headArm.results.get(key);
    return head ? [{ cluster: base.cluster, base, head }] : [];
  });
}

function isWhole(pair: Pair): boolean {
  return isScored(pair.base) && isScored(pair.head);
}

function compare(
  match: Match,
  metric: MetricName,
  script: boolean,
): Omit<Comparison, "adjustedP" | "verdict"> | undefined {
  const { of, kind } = METRICS[metric];
  const pairs = pairsOf(match).filter(
    (pair) => isWhole(pair) && of(pair.base) !== undefined && of(pair.head) !== undefined,
  );
  if (pairs.length === 0) return undefined;
  const differences = clustered(pairs, (pair) => Number(of(pair.head)) - Number(of(pair.base)));
  const weighted = (side: "base" | "head"): number => mean(unitsOf(clustered(pairs, (pair) => of(pair[side]))));
  const baseValue = weighted("base");
  const { scope, test, difference, low, high, p } = pairedDifference(differences, kind, baseValue);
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
    headValue: weighted("head"),
    difference,
    ...(isConstant(pairs, metric, script) ? { low: difference, high: difference, constant: true } : { low, high }),
    p,
  };
}

/**
 * Pairs that merely agree leave room for others that would not. Tokens that agree because both sides took the same
 * steps, and differ only in the text that they were given, do not.
 */
function isConstant(pairs: Pair[], metric: MetricName, script: boolean): boolean {
  const { of, estimatedIf: countsTokens } = METRICS[metric];
  const differences = pairs.map(({ base, head }) => Number(of(head)) - Number(of(base)));
  if (!countsTokens || pairs.length < 2 || !allEqual(differences)) return false;
  if (script) return true;
  if (pairs.some(({ base, head }) => base.steps !== head.steps)) return false;
  // Where no token differs, the model may simply not have met the change.
  if (pairs.every(({ base, head }) => base.tokens.total === head.tokens.total)) return false;
  if (metric === "tokens.definitions" || metric === "tokens.instructions") return true;
  return differences[0] !== 0 && pairs.every(({ base, head }) => base.tokens.output === head.tokens.output);
}

function judge(
  pairs: Pair[],
  tested: Omit<Comparison, "verdict">,
  familySize: number,
  adjust: (p: number) => number,
): Pick<Comparison, "verdict" | "reason" | "errorPairs" | "detectable" | "wouldHelp"> {
  const errorPairs = pairs.length - tested.pairs;
  const verdict = verdictOf(tested.difference, tested.adjustedP);
  // The episodes lost to errors, filled in all for head and then all for base.
  const extremes = (errorPairs === 0 ? [] : [true, false]).map((forHead) => {
    const solved = (result: Result, assumed: boolean): number => Number(isScored(result) ? result.solved : assumed);
    const filled = clustered(pairs, (pair) => solved(pair.head, forHead) - solved(pair.base, !forHead));
    const { difference, p } = pairedTest(filled, "binary");
    return verdictOf(difference, adjust(p));
  });
  const stands = extremes.every((extreme) => extreme === verdict);
  if (stands && verdict !== "unclear") return { verdict, errorPairs };
  const differences = clustered(pairs.filter(isWhole), (pair) => Number(pair.head.solved) - Number(pair.base.solved));
  return {
    verdict: "unclear",
    reason: stands ? "not_significant" : "errors",
    errorPairs,
    detectable: couldHaveDetected(differences, familySize) ?? null,
    wouldHelp: atFloorOrCeiling(tested) ?? whatWouldHelp(differences),
  };
}

function verdictOf(difference: number, adjustedP: number): Comparison["verdict"] {
  if (adjustedP >= ALPHA) return "unclear";
  return difference > 0 ? "better" : "worse";
}

function atFloorOrCeiling({
  baseValue,
  headValue,
}: Pick<Comparison, "baseValue" | "headValue">): Comparison["wouldHelp"] {
  if (baseValue === 0 && headValue === 0) return "easier_scenarios";
  return baseValue === 1 && headValue === 1 ? "harder_scenarios" : undefined;
}
