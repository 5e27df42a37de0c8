import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { record, start, step } from "../../../src/compare/gate/procedure.js";
import type { Pair } from "../../../src/compare/gate/tally.js";

export const side = (solved: boolean, more = {}) => ({ solved, error: false, calls: 1, unrecorded: 0, ...more });

export type Play = (scenario: number, random: () => number) => Pair;

/** Pairs with these solve rates, of which a share `differ` is solved by one side only. */
export function rates(base: number, head: number, differ = base * (1 - head) + head * (1 - base)): Play {
  const onlyBase = (differ + base - head) / 2;
  return (_, random) => {
    const at = random();
    if (at < differ) return { base: side(at < onlyBase), head: side(at >= onlyBase) };
    const both = at < differ + base - onlyBase;
    return { base: side(both), head: side(both) };
  };
}

/** One gate, by the procedure that the command uses, with dice in place of a model. */
export function decide(play: Play, { seed = 1, scenarios = 20, maxPairs = 300, margin = 0.1 } = {}) {
  const dice = mersenne(seed + 1_000_000);
  const names = Array.from({ length: scenarios }, (_, index) => String(index));
  let state = start({ scenarios: names, margin, maxPairs, firstSeed: seed });
  const draws = [];
  for (;;) {
    const next = step(state);
    if ("verdict" in next) return { ...next, state, draws };
    draws.push(next);
    const pair = play(Number(next.scenario), () => uniformFloat64(dice));
    state = record(state, next, pair);
  }
}

export function simulate(play: Play, runs: number, options = {}) {
  const results = Array.from({ length: runs }, (_, seed) => {
    const { verdict, draws } = decide(play, { seed, ...options });
    return { verdict, pairs: draws.length };
  });
  const share = (verdict: string) => results.filter((result) => result.verdict === verdict).length / runs;
  const pairs = results.map((result) => result.pairs).sort((a, b) => a - b);
  return { pass: share("pass"), fail: share("fail"), undecided: share("undecided"), medianPairs: pairs[runs >> 1] };
}
