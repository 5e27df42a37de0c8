import type { Probe } from "../../episode/probe/record.js";

const TIME_HEADROOM = 1.2;

/**
 * What a search has spent, in whatever its budget counts. A known answer is booked like a new one, so that a search
 * that is resumed takes the same steps.
 */
export interface Books {
  spend(cost: number): void;
  /** What one probe really took, for so much that was booked. */
  observe(taken: Probe["cost"], booked: number): void;
  /** What would run out before so much is done. `perhaps` needs budget, but no time. */
  lacks(cost: number, perhaps?: number): "budget" | "time" | undefined;
  /** How long the rest of the budget would take, or so much of it. Absent until a model has been timed. */
  msLeft(atMost?: number): number | undefined;
  evaluatedTokens(): number;
}

/** `deadline` is on the clock of `performance.now`. */
export function openBooks(budget: number, deadline: number): Books {
  const timed = { ms: 0, cost: 0 };
  let spent = 0;
  let evaluated = 0;
  const msFor = (cost: number): number | undefined => (timed.cost > 0 ? (cost * timed.ms) / timed.cost : undefined);
  return {
    spend(cost) {
      spent += cost;
    },
    observe({ evaluatedTokens, seconds }, booked) {
      evaluated += evaluatedTokens;
      timed.ms += seconds * 1000;
      if (seconds > 0) timed.cost += booked;
    },
    lacks(cost, perhaps = 0) {
      if (spent + cost + perhaps > budget) return "budget";
      return performance.now() + TIME_HEADROOM * (msFor(cost) ?? 0) > deadline ? "time" : undefined;
    },
    msLeft: (atMost = Infinity) => msFor(Math.min(atMost, budget - spent)),
    evaluatedTokens: () => evaluated,
  };
}
