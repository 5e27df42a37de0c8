import type { Counts } from "../../base/stats/sequential.js";
import type { Sides } from "../../run/sides/load.js";

/** What the decision needs to know of one episode. */
export interface Side {
  solved: boolean;
  /** The infrastructure failed, so `solved` means nothing. */
  error: boolean;
  calls: number;
  unrecorded: number;
}

export type Pair = Sides<Side>;

/** Pairs in which only head solved the scenario, and pairs in which only base did. */
interface Score {
  wins: number;
  losses: number;
}

export interface Tally {
  /** Pairs with an error included. */
  pairs: number;
  errors: number;
  errorsInARow: number;
  /** Episodes solved, in the pairs without an error. */
  base: number;
  head: number;
  /** Every doubtful episode is read in head's favour in `best`, and against it in `worst`. */
  best: Score;
  worst: Score;
}

export const NO_PAIRS: Tally = {
  pairs: 0,
  errors: 0,
  errorsInARow: 0,
  base: 0,
  head: 0,
  best: { wins: 0, losses: 0 },
  worst: { wins: 0, losses: 0 },
};

export function withPair(tally: Tally, { base, head }: Pair): Tally {
  const failed = base.error || head.error;
  const [baseLow, baseHigh] = range(base, head);
  const [headLow, headHigh] = range(head, base);
  return {
    pairs: tally.pairs + 1,
    errors: tally.errors + Number(failed),
    errorsInARow: failed ? tally.errorsInARow + 1 : 0,
    base: tally.base + Number(!failed && base.solved),
    head: tally.head + Number(!failed && head.solved),
    best: withDifference(tally.best, headHigh - baseLow),
    worst: withDifference(tally.worst, headLow - baseHigh),
  };
}

/** The lowest and highest result that a side might have had with no error and no reply missing from the recording. */
function range(side: Side, other: Side): [low: number, high: number] {
  if (side.error) return [0, 1];
  if (side.solved) return [1, 1];
  return side.unrecorded > 0 && other.solved ? [0, 1] : [0, 0];
}

function withDifference({ wins, losses }: Score, difference: number): Score {
  return { wins: wins + Number(difference > 0), losses: losses + Number(difference < 0) };
}

/** Head minus base, for each pair. */
export function differences(tally: Tally, reading: "best" | "worst"): Counts {
  const { wins, losses } = tally[reading];
  return [
    [1, wins],
    [0, tally.pairs - wins - losses],
    [-1, losses],
  ];
}

/** Base's result, for each pair. A pair with an error counts as solved at best, and as unsolved at worst. */
export function baseResults(tally: Tally, reading: "best" | "worst"): Counts {
  const solved = tally.base + (reading === "best" ? tally.errors : 0);
  return [
    [1, solved],
    [0, tally.pairs - solved],
  ];
}
