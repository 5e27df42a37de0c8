import { groupBy } from "../../base/lists.js";
import {
  ALPHA,
  type Clusters,
  type Interval,
  mean,
  type Scope,
  scopeOf,
  sum,
  unitsOf,
} from "../../base/stats/sample.js";
import type { DecisionName, DecisionProbe, DecisionStep } from "../../episode/decisions/record.js";
import { type Bounded, boundedDifference, eachEnd } from "../probe/bounds.js";

/** Head minus base on the worlds that both have. The interval and p allow for all that was not explored. */
export interface DecisionChange extends Interval {
  before: number;
  after: number;
  difference: number;
  /** Not adjusted for other comparisons. */
  p: number;
  worlds: number;
  clusters: number;
  scope: Scope;
}

export interface ChangeOptions {
  /** Counts a harmless look-up on the route as right, to see whether a difference is in those alone. */
  detours?: "right" | "wrong";
  /** The interval's level is 1 − `alpha`. */
  alpha?: number;
}

interface WorldPair {
  cluster: string;
  before: Bounded;
  after: Bounded;
}

/** A figure of a step, averaged over a world's steps and then over worlds, as a comparison weighs them. */
export function meanOverSteps(probes: DecisionProbe[], figure: (step: DecisionStep) => number): number {
  const arising = probes.filter(({ steps }) => steps.length > 0);
  return mean(unitsOf(clustered(arising, ({ steps }) => mean(steps.map(figure)))));
}

/** One arm's chance of a right move at one decision. Two arms are compared by `decisionChange`, since routes differ in length. */
export function decisionScore(probes: DecisionProbe[]): Bounded {
  return eachEnd((end) => meanOverSteps(probes, (step) => scoreOf(step)[end]));
}

/** The chance of a right tool at every step, each time after the script's steps. The mean of the steps dilutes one bad step. */
export function wholeRouteScore(probes: DecisionProbe[]): number {
  const routes = probes.filter(({ decision, steps }) => decision === "route" && steps.length > 0);
  return mean(unitsOf(clustered(routes, ({ steps }) => steps.reduce((chance, { right }) => chance * right, 1))));
}

/** Of several decisions, it is the mean. */
export function decisionChange(
  base: DecisionProbe[],
  head: DecisionProbe[],
  decisions: DecisionName | readonly DecisionName[],
  options: ChangeOptions = {},
): DecisionChange | undefined {
  const pairs = [decisions].flat().flatMap((decision) => pairWorlds(base, head, decision, options));
  if (pairs.length === 0) return undefined;
  const changes = changesOf(pairs);
  const level = (side: "before" | "after"): number => mean(unitsOf(clustered(pairs, (pair) => pair[side].value)));
  return {
    before: level("before"),
    after: level("after"),
    ...boundedDifference(changes, options.alpha ?? ALPHA),
    worlds: pairs.length,
    clusters: changes.length,
    scope: scopeOf(changes.length),
  };
}

/** The paired differences for `judgeTogether`, with whatever was not explored counted against their sign. */
export function cautiousDifferences(base: DecisionProbe[], head: DecisionProbe[], decision: DecisionName): Clusters {
  const changes = changesOf(pairWorlds(base, head, decision, {}));
  const at = (end: keyof Bounded): Clusters => changes.map((cluster) => cluster.map((change) => change[end]));
  const least = mean(unitsOf(at("low")));
  if (least > 0) return at("low");
  if (mean(unitsOf(at("high"))) < 0) return at("high");
  // No difference, but with its spread, since that picks the test and so the level of the interval.
  return at("low").map((cluster) => cluster.map((change) => change - least));
}

function changesOf(pairs: WorldPair[]): Bounded[][] {
  return clustered(pairs, ({ before, after }) => ({
    value: after.value - before.value,
    low: after.low - before.high,
    high: after.high - before.low,
  }));
}

function pairWorlds(
  base: DecisionProbe[],
  head: DecisionProbe[],
  decision: DecisionName,
  { detours }: ChangeOptions,
): WorldPair[] {
  const worldOf = ({ scenario, seed, model }: DecisionProbe): string => JSON.stringify([scenario, seed, model]);
  const isAsked = (probe: DecisionProbe): boolean => probe.decision === decision;
  const heads = new Map(head.filter(isAsked).map((probe) => [worldOf(probe), probe.steps]));
  return base.filter(isAsked).flatMap((probe) => {
    const [ours, theirs] = [probe.steps, heads.get(worldOf(probe)) ?? []];
    // Only the kinds of bad call that can be made in both designs.
    const sides = decision === "recover" ? [sharedWith(ours, theirs), sharedWith(theirs, ours)] : [ours, theirs];
    if (sides.some((steps) => steps.length === 0)) return [];
    // A step that a design spares the model cannot go wrong. A plain mean would reward a route for its easy steps.
    const longest = Math.max(...sides.map((steps) => steps.length));
    const [before, after] = sides.map((steps) =>
      eachEnd((end) => (sum(steps.map((step) => scoreOf(step, detours)[end])) + (longest - steps.length)) / longest),
    ) as [Bounded, Bounded];
    return [{ cluster: probe.cluster, before, after }];
  });
}

function sharedWith(steps: DecisionStep[], others: DecisionStep[]): DecisionStep[] {
  return steps.filter((step) => others.some(({ name }) => name === step.name));
}

function scoreOf({ right, outcomes, unexplored }: DecisionStep, detours?: ChangeOptions["detours"]): Bounded {
  const value = right + (detours === "right" ? (outcomes.detour ?? 0) : 0);
  return { value, low: value, high: Math.min(1, value + unexplored) };
}

function clustered<T extends { cluster: string }, Figure>(items: T[], figure: (item: T) => Figure): Figure[][] {
  return [...groupBy(items, ({ cluster }) => cluster).values()].map((cluster) => cluster.map(figure));
}
