import { type Bounded, generalChange, meanChange, meanScore, type Pair, pairUp } from "../../compare/probe/bounds.js";
import { points } from "../../compare/probe/figures.js";
import { SMALLEST_LOSS } from "../../compare/probe/moves.js";
import type { Design } from "./design.js";
import { type Meter, ORDERS, type Order } from "./meter.js";
import { noCallMargin } from "./more-success.js";
import { countRequests } from "./split.js";

/** Where more than this is unexplored, the middle of the bounds says too little. */
const WIDEST_BOUNDS = 0.2;
/** A score under this has no room to fall. */
export const TOO_LOW = 0.1;

/** Each figure is the mean of the orders. `low` and `high` are a 95% interval of the difference, for requests like these. */
export interface SealedFigures {
  tasks: number;
  /** Paraphrases count once. */
  requests: number;
  before: number;
  after: number;
  difference: number;
  low: number;
  high: number;
  orders: Partial<Record<Order, number>>;
}

export interface SealedTest {
  figures: SealedFigures;
  pairs: Pair[];
  /** What holds of these tasks, whichever way the unexplored probability falls. */
  bounds: Bounded;
  /** The change on the tasks that need no tool. */
  noCall: number;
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
    pairs,
    bounds: meanChange(pairs, by),
    noCall: noCall.length > 0 ? meanChange(noCall, by).value : 0,
  };
}

// Each of these gives the reason why a test does not show its claim, or nothing where it does.

export function whyNoGain({ figures: { low, difference, orders }, noCall }: SealedTest): string | undefined {
  if (low <= 0 || difference < SMALLEST_LOSS) return "it showed no clear gain";
  if (Object.values(orders).some((change) => change <= 0)) return "it gained in only one order of the tools";
  return noCall < -noCallMargin(difference) ? "it drew calls from the requests that need no tool" : undefined;
}

export function whyNotAsGood(
  { figures: { difference, orders, before }, bounds }: SealedTest,
  margin: number,
): string | undefined {
  if (difference < -margin) return `it lost more than ${points(margin)}`;
  if (Object.values(orders).some((change) => change < -2 * margin))
    return `it lost more than ${points(2 * margin)} in one order of the tools`;
  if (bounds.high - bounds.low > WIDEST_BOUNDS) return "too much probability stayed unexplored to tell";
  return before < TOO_LOW ? "the model fails these tasks with either design, so they could not show a loss" : undefined;
}

/** For edits that change no meaning, and so need no proof that they are harmless. */
export function whyHarmful({ figures: { difference, high } }: SealedTest, margin: number): string | undefined {
  return high < 0 && difference < -margin ? `it clearly lost more than ${points(margin)}` : undefined;
}
