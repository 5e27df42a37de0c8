import { groupBy } from "../../base/lists.js";
import type { Interval } from "../../base/stats/sample.js";
import { generalChange, meanChange, meanScore, type Pair, pairUp } from "../../compare/probe/bounds.js";
import { points } from "../../compare/probe/figures.js";
import { SMALLEST_LOSS, type TaskLoss, taskLosses } from "../../compare/probe/moves.js";
import type { DecisionName } from "../../episode/decisions/record.js";
import type { Design, Edit } from "./design.js";
import { type Meter, ORDERS, type Order } from "./meter.js";
import { noCallMargin } from "./more-success.js";
import { effectOn, WIDEST_BOUNDS } from "./search.js";
import { countRequests } from "./split.js";

/** A score under this has no room to fall. */
export const TOO_LOW = 0.1;
const MOST_LOSSES = 3;

/** `low` and `high` are a 95% interval of the difference, for requests or causes like these. */
export interface Change extends Interval {
  before: number;
  after: number;
  difference: number;
}

/** Each figure is the mean of the orders, or for a simulated tool set of the decisions. */
export interface SealedFigures extends Change {
  tasks: number;
  /** Paraphrases count once, and so do the scenarios of one cause. */
  requests: number;
  orders: Partial<Record<Order, number>>;
  decisions?: Partial<Record<DecisionName, Change>>;
}

export interface SealedTest {
  figures: SealedFigures;
  /** How far the difference could move with the probability that was not explored. */
  unexplored: number;
  /** The change on the tasks that need no tool. */
  noCall: number;
  /** The largest, each in the order in which it is smaller. */
  losses: TaskLoss[];
  /** The change where this edit acts. */
  effectOf(edit: Pick<Edit, "tools" | "decisions">): number | undefined;
}

export async function testSealed(meter: Meter, original: Design, design: Design): Promise<SealedTest> {
  const { by } = meter;
  const pairs: Pair[] = [];
  const orders: SealedFigures["orders"] = {};
  const isSame = design === original;
  for (const order of isSame ? ORDERS.slice(0, 1) : ORDERS) {
    const before = await meter.measure(original, "sealed", order);
    const paired = pairUp(before, isSame ? before : await meter.measure(design, "sealed", order));
    orders[order] = meanChange(paired, by).value;
    pairs.push(...paired);
  }
  const [before, after] = [pairs.map(({ base }) => base), pairs.map(({ head }) => head)];
  const { difference, low, high } = isSame ? { difference: 0, low: 0, high: 0 } : generalChange(pairs, by);
  const noCall = pairs.filter(({ base }) => base.acceptable.length === 0);
  const bounds = meanChange(pairs, by);
  // A loss in one order alone may be the order's doing.
  const inEveryOrder = [...groupBy(taskLosses(pairs, by), ({ name }) => name).values()].flatMap((losses) =>
    losses.slice(Object.keys(orders).length - 1),
  );
  return {
    figures: {
      tasks: new Set(before.map(({ scenario }) => scenario)).size,
      requests: countRequests(before),
      before: meanScore(before, by).value,
      after: meanScore(after, by).value,
      difference,
      low,
      high,
      orders,
    },
    unexplored: bounds.high - bounds.low,
    losses: inEveryOrder.sort((a, b) => a.head - a.base - (b.head - b.base)).slice(0, MOST_LOSSES),
    effectOf: ({ tools }) => effectOn(tools, pairs, by),
    noCall: noCall.length > 0 ? meanChange(noCall, by).value : 0,
  };
}

// Each of these gives the reason why a test does not show its claim, or nothing where it does.

export function whyNoGain({ figures: { low, difference, orders, decisions }, noCall }: SealedTest): string | undefined {
  if (low <= 0 || difference < SMALLEST_LOSS) return "it showed no clear gain";
  if (Object.values(orders).some((change) => change <= 0)) return "it gained in only one order of the tools";
  const loser = losing(decisions, noCallMargin(difference));
  if (loser) return `it lost too much at ${loser}`;
  return noCall < -noCallMargin(difference) ? "it drew calls from the requests that need no tool" : undefined;
}

export function whyNotAsGood(
  { figures: { difference, orders, before, decisions }, unexplored }: SealedTest,
  margin: number,
): string | undefined {
  if (difference < -margin) return `it lost more than ${points(margin)}`;
  if (Object.values(orders).some((change) => change < -2 * margin))
    return `it lost more than ${points(2 * margin)} in one order of the tools`;
  const loser = losing(decisions, 2 * margin);
  if (loser) return `it lost more than ${points(2 * margin)} at ${loser}`;
  if (unexplored > WIDEST_BOUNDS) return "too much probability stayed unexplored to tell";
  return before < TOO_LOW ? "the model fails these tasks with either design, so they could not show a loss" : undefined;
}

/** For edits that change no meaning, and so need no proof that they are harmless. */
export function whyHarmful({ figures: { difference, high } }: SealedTest, margin: number): string | undefined {
  return high < 0 && difference < -margin ? `it clearly lost more than ${points(margin)}` : undefined;
}

function losing(decisions: SealedFigures["decisions"] = {}, margin: number): string | undefined {
  return Object.entries(decisions).find(([, { difference }]) => difference < -margin)?.[0];
}
