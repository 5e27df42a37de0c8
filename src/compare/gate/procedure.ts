import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";
import {
  baseShownAble,
  baseShownWeak,
  looksCollapsed,
  pairsToDecideMain,
  pairsToShowCollapse,
  shownCollapsed,
  shownNoWorse,
  shownWorse,
} from "./evidence.js";
import { baseResults, differences, NO_PAIRS, type Pair, type Side, type Tally, withPair } from "./tally.js";

export interface Rules {
  scenarios: string[];
  margin: number;
  /** Pairs of every purpose count towards it. */
  maxPairs: number;
  firstSeed: number;
}

export interface Draw {
  scenario: string;
  seed: number;
  /** Only `main` draws are random, so only they enter the main test. */
  purpose: "main" | "coverage" | "follow_up";
}

export interface State {
  rules: Rules;
  /** The scenario of each main draw, fixed before any is played. */
  order: string[];
  main: Tally;
  all: Tally;
  byScenario: ReadonlyMap<string, Tally>;
  calls: Record<keyof Pair, { made: number; unrecorded: number }>;
}

export type Decision =
  | { verdict: "pass"; reason: "no_worse" }
  | { verdict: "fail"; reason: "worse" }
  | { verdict: "fail"; reason: "collapsed"; scenario: string }
  | { verdict: "undecided"; reason: "weak_base" | "unrecorded" }
  | { verdict: "undecided"; reason: "max_pairs" | "max_time"; pairsToDecide?: number }
  | { verdict: "error"; reason: "errors" };

export const MAX_UNRECORDED_SHARE = 0.2;
/** The share of unrecorded calls stops the gate by itself only after this many pairs. */
const PAIRS_TO_JUDGE_RECORDING = 20;
const MAX_ERRORS_IN_A_ROW = 3;
/** A scenario this far behind is followed up at once, without waiting for the main test. */
const URGENT_LOSSES = 5;

export function start(rules: Rules): State {
  // Sorted, so that the order of the files does not change the draws.
  const names = rules.scenarios.toSorted();
  const random = mersenne(rules.firstSeed);
  const none = { made: 0, unrecorded: 0 };
  return {
    rules,
    order: Array.from({ length: rules.maxPairs }, () => names[uniformInt(random, 0, names.length - 1)] as string),
    main: NO_PAIRS,
    all: NO_PAIRS,
    byScenario: new Map(names.map((name) => [name, NO_PAIRS])),
    calls: { base: none, head: none },
  };
}

export function record(state: State, draw: Draw, pair: Pair): State {
  const calls = (side: keyof Pair): State["calls"]["base"] => ({
    made: state.calls[side].made + pair[side].calls,
    unrecorded: state.calls[side].unrecorded + pair[side].unrecorded,
  });
  return {
    ...state,
    main: draw.purpose === "main" ? withPair(state.main, pair) : state.main,
    all: withPair(state.all, pair),
    byScenario: new Map(state.byScenario).set(draw.scenario, withPair(tallyOf(state, draw.scenario), pair)),
    calls: { base: calls("base"), head: calls("head") },
  };
}

/** The verdict, or the pair to play next. */
export function step(state: State): Decision | Draw {
  const failure = shownFailure(state);
  const draw = failure === undefined ? nextDraw(state) : undefined;
  if (tooManyUnrecorded(state) && (draw === undefined || state.all.pairs >= PAIRS_TO_JUDGE_RECORDING)) {
    return { verdict: "undecided", reason: "unrecorded" };
  }
  if (failure !== undefined) return failure;
  if (draw === undefined) return { verdict: "pass", reason: "no_worse" };
  if (Math.max(state.all.errorsInARow, tallyOf(state, draw.scenario).errorsInARow) >= MAX_ERRORS_IN_A_ROW) {
    return { verdict: "error", reason: "errors" };
  }
  if (baseShownWeak(baseResults(state.main, "best"), state.rules.margin)) {
    return { verdict: "undecided", reason: tooManyUnrecorded(state) ? "unrecorded" : "weak_base" };
  }
  return state.all.pairs < state.rules.maxPairs ? draw : giveUp(state, "max_pairs");
}

/** The next draws if every pair were a tie. Playing them ahead of their turn changes no verdict. */
export function likelyDraws(state: State, count: number): Draw[] {
  const solved: Side = { solved: true, error: false, calls: 0, unrecorded: 0 };
  const draws: Draw[] = [];
  for (let ahead = state; draws.length < count; ) {
    const next = step(ahead);
    if ("verdict" in next) break;
    draws.push(next);
    ahead = record(ahead, next, { base: solved, head: solved });
  }
  return draws;
}

/** What to say when the pairs or the time ran out first. */
export function giveUp(state: State, reason: "max_pairs" | "max_time"): Decision {
  const { main, all, rules } = state;
  const mightHavePassed =
    shownNoWorse(differences(main, "best"), rules.margin) && baseShownAble(baseResults(main, "best"), rules.margin);
  // Errors are to blame only where the main test is open, and they could have closed it.
  const mightHaveDecided = !mainPassed(state) && (mightHavePassed || shownWorse(differences(main, "worst")));
  if (all.errors > 0 && (all.errors * 2 >= all.pairs || mightHaveDecided)) {
    return { verdict: "error", reason: "errors" };
  }
  if (tooManyUnrecorded(state)) return { verdict: "undecided", reason: "unrecorded" };
  if (shownNoWorse(differences(main, "worst"), rules.margin) && !mainPassed(state)) {
    return { verdict: "undecided", reason: "weak_base" };
  }
  const mainPairs = mainPassed(state) ? main.pairs : pairsToDecideMain(main, rules.margin);
  if (mainPairs === undefined) return { verdict: "undecided", reason };
  let pairsToDecide = all.pairs + mainPairs - main.pairs;
  // Further random draws will cover some of the scenarios that have not been played.
  const staysUnplayed = (1 - 1 / rules.scenarios.length) ** (mainPairs - main.pairs);
  for (const tally of state.byScenario.values()) {
    if (tally.pairs === tally.errors) pairsToDecide += staysUnplayed;
    else if (mainPassed(state) && looksCollapsed(tally)) {
      pairsToDecide += pairsToShowCollapse(tally, rules.scenarios.length);
    }
  }
  return { verdict: "undecided", reason, pairsToDecide: Math.ceil(pairsToDecide) };
}

function shownFailure({ main, byScenario }: State): Decision | undefined {
  if (shownWorse(differences(main, "best"))) return { verdict: "fail", reason: "worse" };
  for (const [scenario, tally] of byScenario) {
    if (shownCollapsed(tally, byScenario.size)) return { verdict: "fail", reason: "collapsed", scenario };
  }
  return undefined;
}

/** Once true it stays true, since no main draw follows. */
function mainPassed({ main, rules }: State): boolean {
  return (
    shownNoWorse(differences(main, "worst"), rules.margin) && baseShownAble(baseResults(main, "worst"), rules.margin)
  );
}

/** Nothing, when there is nothing left to check before passing. */
function nextDraw(state: State): Draw | undefined {
  // A scenario's seeds go up by one whatever the purpose, so gates on different heads share most of base's episodes.
  const draw = (scenario: string, purpose: Draw["purpose"]): Draw => ({
    scenario,
    seed: state.rules.firstSeed + tallyOf(state, scenario).pairs,
    purpose,
  });
  const passed = mainPassed(state);
  for (const [scenario, tally] of state.byScenario) {
    if (passed && tally.pairs === tally.errors) return draw(scenario, "coverage");
    if (looksCollapsed(tally) && (passed || tally.base - tally.head >= URGENT_LOSSES)) {
      return draw(scenario, "follow_up");
    }
  }
  return passed ? undefined : draw(state.order[state.main.pairs % state.order.length] as string, "main");
}

function tooManyUnrecorded({ calls }: State): boolean {
  return [calls.base, calls.head].some(({ made, unrecorded }) => unrecorded > made * MAX_UNRECORDED_SHARE);
}

function tallyOf(state: State, scenario: string): Tally {
  return state.byScenario.get(scenario) ?? NO_PAIRS;
}
