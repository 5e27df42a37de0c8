import type { Episode } from "../../episode/score/episode.js";
import { needlessCalls, toolErrors } from "../../episode/score/waste.js";
import type { Sides } from "../../run/sides/load.js";
import type { Change } from "./changes.js";
import { type Divergence, divergenceOf } from "./divergence.js";
import type { Played } from "./play-pairs.js";
import type { Behaviour, ScenarioResult } from "./result.js";

const SIDES = ["base", "head"] as const;

/** What the result tells of the episodes, beyond the tallies that decide it. */
export interface Totals {
  pairs: number;
  tokens: Sides<number>;
  overflows: Sides<number>;
  toolErrors: Sides<number>;
  needlessCalls: Sides<number>;
  called: Set<string>;
  /** For each scenario, the first pair that only base solved. */
  divergences: Map<string, Divergence>;
}

export function noTotals(): Totals {
  return {
    pairs: 0,
    tokens: { base: 0, head: 0 },
    overflows: { base: 0, head: 0 },
    toolErrors: { base: 0, head: 0 },
    needlessCalls: { base: 0, head: 0 },
    called: new Set(),
    divergences: new Map(),
  };
}

export function addPair(totals: Totals, pair: Sides<Episode>): void {
  const { base, head } = pair;
  // In every pair, as are the calls that they are set against.
  for (const side of SIDES) {
    totals.toolErrors[side] += toolErrors(pair[side]);
    totals.needlessCalls[side] += needlessCalls(pair[side]);
  }
  if (base.ending === "error" || head.ending === "error") return;
  totals.pairs++;
  for (const side of SIDES) {
    totals.tokens[side] += pair[side].tokens.total;
    totals.overflows[side] += Number(pair[side].ending === "context_overflow");
  }
  for (const { tool } of [...base.calls, ...head.calls]) totals.called.add(tool);
  if (base.solved && !head.solved && !totals.divergences.has(base.scenario)) {
    totals.divergences.set(base.scenario, divergenceOf(base, head));
  }
}

export function behaviourOf(
  totals: Totals,
  { decision, state, lastError, resumed }: Played,
  context: { model: string; scripted: boolean; changes: Change[] },
): Behaviour {
  const { main, all, rules } = state;
  const scenarios = [...state.byScenario].map(
    ([name, { pairs, errors, base, head }]): ScenarioResult => ({
      name,
      pairs: pairs - errors,
      base,
      head,
      collapsed: decision.reason === "collapsed" && decision.scenario === name,
    }),
  );
  const worse = scenarios
    .filter(({ base, head }) => head < base)
    .sort((a, b) => Number(b.collapsed) - Number(a.collapsed) || b.base - b.head - (a.base - a.head))
    .map(({ name }) => name);
  const mean = (total: number): number => Math.round(total / totals.pairs);
  return {
    model: context.model,
    scripted: context.scripted,
    margin: rules.margin,
    pairs: all.pairs,
    errors: all.errors,
    resumed,
    lastError,
    random: { pairs: main.pairs - main.errors, base: main.base, head: main.head },
    tokensPerEpisode: totals.pairs > 0 ? { base: mean(totals.tokens.base), head: mean(totals.tokens.head) } : undefined,
    overflows: totals.overflows,
    toolErrors: totals.toolErrors,
    needlessCalls: totals.needlessCalls,
    calls: state.calls,
    scenarios,
    worse,
    neverSolved: scenarios.filter(({ pairs, base }) => pairs > 0 && base === 0).map(({ name }) => name),
    uncoveredTools: [
      ...new Set(context.changes.flatMap(({ tool }) => (tool && !totals.called.has(tool) ? [tool] : []))),
    ],
    parting: worse[0] === undefined ? undefined : totals.divergences.get(worse[0]),
    pairsToDecide: "pairsToDecide" in decision ? decision.pairsToDecide : undefined,
  };
}
