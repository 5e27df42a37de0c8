import { groupBy } from "../../base/lists.js";
import { meanChange, pairUp } from "../../compare/probe/bounds.js";
import { taskLosses } from "../../compare/probe/moves.js";
import type { Probe } from "../../episode/probe/record.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Design, Edit } from "./design.js";
import type { Candidate, Judge, Search } from "./search.js";

/** The most that one tool's tasks may lose, however well the others do. */
export const TOOL_MARGIN = 0.1;
const TRIALS_FOR_MOVES = 2;

export interface Reductions {
  noise: Edit[];
  /** Leaves alone the tools whose tasks could not do worse than in these probes. */
  excludeUnsolved(probes: Probe[]): void;
  moves(design: Design): Edit[];
  cuts(best: Candidate): Edit[];
}

/** From safe to bold. */
export async function searchFewerTokens(search: Search, edits: Reductions, by: Measure, margin: number): Promise<void> {
  await search.adopt([]);
  // Half, since what was chosen on these tasks tends to do worse on others.
  const againstOriginal = noWorseThan(search.best.probes, by, margin / 2);
  if (edits.noise.length > 0) await search.adopt(edits.noise);
  edits.excludeUnsolved(search.best.probes);
  const againstCleaned = noWorseThan(search.best.probes, by, margin / 2);
  // Cleaning the schemas moves the score by chance, and a lucky rise must not raise the bar.
  const judge: Judge = (trial, best) => againstOriginal(trial, best) && againstCleaned(trial, best);
  await search.select(edits.moves(search.best.design), judge, TRIALS_FOR_MOVES);
  await search.select(edits.cuts(search.best), judge);
}

/** Against a fixed start, so that small losses cannot add up. */
function noWorseThan(start: Probe[], by: Measure, margin: number): Judge {
  return (trial) => {
    const pairs = pairUp(start, trial);
    const holds = meanChange(pairs, by).value >= -margin;
    const losers = [...groupBy(pairs, ({ base }) => JSON.stringify(base.acceptable)).values()].filter(
      (own) => meanChange(own, by).value < (holds ? -TOOL_MARGIN : -Math.min(2 * margin, TOOL_MARGIN)),
    );
    if (holds && losers.length === 0) return undefined;
    return losers.map((own) => [
      ...own[0].base.acceptable,
      ...taskLosses(own, by).flatMap(({ lostTo }) => lostTo ?? []),
    ]);
  };
}
