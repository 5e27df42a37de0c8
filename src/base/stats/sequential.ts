/** How often each value of a bounded variable has been seen. */
export type Counts = readonly (readonly [value: number, times: number])[];

/** The shares of its wealth that each bettor puts at risk. Small ones suit noisy data, large ones a plain effect. */
const STAKES = [0.25, 0.45, 0.65, 0.85];

/**
 * Evidence that the mean of independent draws, none of them below `lowest`, is above `bound`.
 *
 * It is the average wealth of bettors who start with 1 and make a constant bet on every draw. If the mean is at most
 * `bound`, no bet is favourable, so by Ville's inequality the wealth ever reaches 1/α with probability at most α.
 * It may therefore be looked at after every draw.
 */
export function evidenceAbove(counts: Counts, bound: number, lowest: number, stakes = STAKES): number {
  let wealth = 0;
  for (const stake of stakes) {
    const bet = stake / (bound - lowest);
    let logWealth = 0;
    for (const [value, times] of counts) logWealth += times * Math.log1p(bet * (value - bound));
    wealth += Math.exp(logWealth);
  }
  return wealth / stakes.length;
}

/** The mirror image of `evidenceAbove`, for draws that are never above `highest`. */
export function evidenceBelow(counts: Counts, bound: number, highest: number, stakes = STAKES): number {
  const mirrored = counts.map(([value, times]) => [-value, times] as const);
  return evidenceAbove(mirrored, -bound, -highest, stakes);
}
