import type { Episode } from "../../episode/score/episode.js";
import type { Scenario } from "../../scenario/load.js";
import type { Change } from "./changes.js";
import { type Parting, partingOf } from "./divergence.js";
import type { Played } from "./play-pairs.js";
import type { Behaviour, ScenarioResult } from "./result.js";
import type { Sides } from "./sides.js";

/** What the result tells of the episodes, beyond the tallies that decide it. */
export interface Ledger {
  pairs: number;
  tokens: Sides<number>;
  overflows: Sides<number>;
  called: Set<string>;
  /** For each scenario, the first pair that only base solved. */
  partings: Map<string, Parting>;
}

export function emptyLedger(): Ledger {
  return {
    pairs: 0,
    tokens: { base: 0, head: 0 },
    overflows: { base: 0, head: 0 },
    called: new Set(),
    partings: new Map(),
  };
}

export function enter(ledger: Ledger, { base, head }: Sides<Episode>): void {
  if (base.ending === "error" || head.ending === "error") return;
  ledger.pairs++;
  ledger.tokens.base += base.tokens.total;
  ledger.tokens.head += head.tokens.total;
  ledger.overflows.base += Number(base.ending === "context_overflow");
  ledger.overflows.head += Number(head.ending === "context_overflow");
  for (const { tool } of [...base.calls, ...head.calls]) ledger.called.add(tool);
  if (base.solved && !head.solved && !ledger.partings.has(base.scenario)) {
    ledger.partings.set(base.scenario, partingOf(base, head));
  }
}

export function behaviourOf(
  ledger: Ledger,
  { decision, state, lastError }: Played,
  context: { model: string; scripted: boolean; scenarios: Scenario[]; changes: Change[] },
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
  const mean = (total: number): number => Math.round(total / ledger.pairs);
  return {
    model: context.model,
    scripted: context.scripted,
    margin: rules.margin,
    pairs: all.pairs,
    errors: all.errors,
    lastError,
    random: { pairs: main.pairs - main.errors, base: main.base, head: main.head },
    tokensPerEpisode: ledger.pairs > 0 ? { base: mean(ledger.tokens.base), head: mean(ledger.tokens.head) } : undefined,
    overflows: ledger.overflows,
    calls: state.calls,
    scenarios,
    worse,
    neverSolved: scenarios.filter(({ pairs, base }) => pairs > 0 && base === 0).map(({ name }) => name),
    uncoveredTools: uncoveredTools(context.changes, context.scenarios, ledger.called),
    parting: worse[0] === undefined ? undefined : ledger.partings.get(worse[0]),
    pairsToDecide: "pairsToDecide" in decision ? decision.pairsToDecide : undefined,
  };
}

function uncoveredTools(changes: Change[], scenarios: Scenario[], called: Set<string>): string[] {
  const covered = new Set(
    scenarios.flatMap((scenario) =>
      scenario.kind === "task"
        ? [...(scenario.expect.calls ?? []).flatMap(({ names }) => names), ...(scenario.expect.never ?? [])]
        : [...called],
    ),
  );
  return [...new Set(changes.flatMap(({ tool }) => (tool === undefined || covered.has(tool) ? [] : [tool])))];
}
