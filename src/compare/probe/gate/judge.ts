import { groupBy } from "../../../base/lists.js";
import type { Measure } from "../../../run/probe/settings.js";
import { type Bounded, meanChange, meanScore, type Pair } from "../bounds.js";
import { isRange } from "../figures.js";
import { type Move, rightMoves } from "../moves.js";

export interface Margins {
  /** The most that the mean over all tasks may drop. */
  margin: number;
  /** The most that the mean over one tool's tasks may drop. */
  toolMargin: number;
}

/** Chosen on the development catalogues of bench/probe-gate. */
export const DEFAULT_MARGINS: Margins = { margin: 0.04, toolMargin: 0.1 };

/** Some tasks under both sides. */
export interface Effect {
  tasks: number;
  base: Bounded;
  head: Bounded;
  change: Bounded;
  /** `unexplored` where the bounds leave it open whether the drop is past its margin. */
  standing: "within" | "past" | "unexplored";
}

/** The tasks for which one move is right. `tool` is null for those that need no call. */
export interface ToolEffect extends Effect {
  tool: Move;
  /** Where this tool alone failed the gate: the change with both sides' tools in reverse order. */
  reversed?: Bounded;
}

export interface Judged extends Effect {
  /** The largest drop first. */
  tools: ToolEffect[];
}

/** Tasks that are right no more often than this have nothing to lose. */
export const SELDOM = 0.1;

export function judge(pairs: Pair[], by: Measure, { margin, toolMargin }: Margins): Judged {
  const moves = groupBy(
    pairs.flatMap(({ base }) => rightMoves(base)),
    (move) => JSON.stringify(move),
  );
  const tools = [...moves.values()].map(([tool]) => ({ tool, ...effectOf(pairsFor(tool, pairs), by, toolMargin) }));
  return { ...effectOf(pairs, by, margin), tools: tools.sort((a, b) => a.change.value - b.change.value) };
}

export function pairsFor(move: Move, pairs: Pair[]): Pair[] {
  return pairs.filter(({ base }) => rightMoves(base).includes(move));
}

export function effectOf(pairs: Pair[], by: Measure, margin: number): Effect {
  const side = (name: keyof Pair): Bounded =>
    meanScore(
      pairs.map((pair) => pair[name]),
      by,
    );
  const change = meanChange(pairs, by);
  return { tasks: pairs.length, base: side("base"), head: side("head"), change, standing: standingOf(change, margin) };
}

function standingOf({ low, high }: Bounded, margin: number): Effect["standing"] {
  // Rounding must not decide a drop of exactly the margin.
  const isPast = (change: number): boolean => change < -margin - 1e-9;
  if (isPast(low) !== isPast(high) && isRange({ low, high })) return "unexplored";
  return isPast((low + high) / 2) ? "past" : "within";
}
