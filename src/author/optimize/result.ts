import { groupBy } from "../../base/lists.js";
import { taskLosses } from "../../compare/probe/moves.js";
import type { Measure } from "../../run/probe/settings.js";
import { type Design, type Edit, tokensOf } from "./design.js";
import type { Goal } from "./options.js";
import type { Patch } from "./patch/patch.js";
import type { UNTOUCHED } from "./scope.js";
import type { SealedFigures, SealedTest } from "./sealed.js";
import { type Candidate, effectOn, type Trial } from "./search.js";

const MOST_LOSSES = 3;

/** How a search ended, as it is filled in along the way. */
export interface Outcome {
  model?: string;
  writer?: string;
  /** What will be written. */
  result?: Candidate & { test?: SealedTest };
  rejected?: Candidate & { test: SealedTest; reason: string };
  /** The last that was finished. */
  test?: SealedTest;
  trials: Trial[];
  drafts?: { written: number; usable: number };
  /** `time` left room for the test, and `deadline` did not. */
  stopped?: "budget" | "time" | "deadline";
  evaluatedTokens: number;
}

export interface ReportedEdit extends Omit<Edit, "apply"> {
  /** What it adds, after the edits before it. */
  tokens: number;
  /** On its tools' tasks, together with the edits that were measured with it. */
  effect: { search?: number; sealed?: number };
}

export interface ReportedTest extends SealedFigures {
  /** The largest, each in the order in which it is smaller. */
  losses: ReturnType<typeof taskLosses>;
}

export const NO_TEST = { tasks: 0, before: null, after: null, low: null, high: null };

export interface Optimization extends Pick<Outcome, "model" | "writer" | "trials" | "stopped" | "evaluatedTokens"> {
  format: 1;
  goal: Goal;
  toolset: string;
  by?: Measure;
  improved: boolean;
  message: string;
  /** Of the design that was written. Where none was, nothing changes. */
  tokens: { before: number; after: number };
  edits: ReportedEdit[];
  /** Of the design that was written, or else of the last that was tested. */
  sealed: ReportedTest | typeof NO_TEST;
  /** A design that the search chose and the sealed test did not bear out. */
  rejected?: { tokens: number; reason: string; sealed: ReportedTest; edits: ReportedEdit[] };
  untouched: { tool: string; reason: keyof typeof UNTOUCHED }[];
  notes: string[];
  files: { toolset?: string; untested?: string; snapshot?: string; plot?: string };
  /** A command that exits 0 only if the server lists what was measured. */
  verify?: string;
  patch?: Patch;
}

export function reportedEdits(
  original: Design,
  { edits, test }: NonNullable<Outcome["result"]>,
  by: Measure,
): ReportedEdit[] {
  let design = original;
  return edits.map(({ apply, effect, ...edit }) => {
    const before = tokensOf(design);
    design = apply(design);
    return {
      ...edit,
      tokens: tokensOf(design) - before,
      effect: { search: effect, sealed: test && effectOn(edit.tools, test.pairs, by) },
    };
  });
}

export function reportedTest({ figures, pairs }: SealedTest, by: Measure): ReportedTest {
  const orders = Object.keys(figures.orders).length;
  // A loss in one order alone may be the order's doing.
  const inEveryOrder = [...groupBy(taskLosses(pairs, by), ({ name }) => name).values()].flatMap((losses) =>
    losses.slice(orders - 1),
  );
  return { ...figures, losses: inEveryOrder.sort((a, b) => a.head - a.base - (b.head - b.base)).slice(0, MOST_LOSSES) };
}
