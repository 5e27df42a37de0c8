import type { Measure } from "../../run/probe/settings.js";
import type { Design, Edit } from "./design.js";
import type { Goal } from "./options.js";
import type { Patch } from "./patch/patch.js";
import type { UNTOUCHED } from "./scope.js";
import type { SealedFigures, SealedTest } from "./sealed.js";
import type { Candidate, Trial } from "./search.js";
import type { Split } from "./split.js";

/** How a search ended, as it is filled in along the way. */
export interface Outcome<D = Design> {
  model?: string;
  writer?: string;
  /** What will be written. */
  result?: Candidate<D> & { test?: SealedTest };
  rejected?: Candidate<D> & { test: SealedTest; reason: string };
  /** The last that was finished. */
  test?: SealedTest;
  trials: Trial[];
  drafts?: { written: number; usable: number };
  /** `time` left room for the test, and `deadline` did not. */
  stopped?: "budget" | "time" | "deadline" | "unexplored";
  evaluatedTokens: number;
}

export interface ReportedEdit extends Omit<Edit, "apply"> {
  /** What it adds, after the edits before it. */
  tokens: number;
  /** On its tools' tasks or at its decisions, together with the edits that were measured with it. */
  effect: { search?: number; sealed?: number };
}

export type ReportedTest = SealedFigures & Pick<SealedTest, "losses">;

export const NO_TEST = { tasks: 0, before: null, after: null, low: null, high: null };

export interface Optimization extends Pick<Outcome, "model" | "writer" | "trials" | "stopped" | "evaluatedTokens"> {
  format: 1;
  goal: Goal;
  toolset: string;
  simulated?: true;
  /** The names of a simulated tool set's scenarios. */
  split?: Split<string>;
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
  files: { toolset?: string; untested?: string; rejected?: string; snapshot?: string; plot?: string };
  /** A command that exits 0 only if the server lists what was measured. */
  verify?: string;
  patch?: Patch;
  /** A command that plays whole episodes of the original and the result. */
  next?: string;
}

export function reportedEdits<D>(
  { original, tokensOf }: { original: D; tokensOf(design: D): number },
  { edits, test }: NonNullable<Outcome<D>["result"]>,
): ReportedEdit[] {
  let design = original;
  return edits.map(({ apply, effect, ...edit }) => {
    const before = tokensOf(design);
    design = apply(design);
    return { ...edit, tokens: tokensOf(design) - before, effect: { search: effect, sealed: test?.effectOf(edit) } };
  });
}

export function reportedTest({ figures, losses }: SealedTest): ReportedTest {
  return { ...figures, losses };
}
