import type { Instrument, Offer } from "../../run/probe/instrument.js";
import type { ProbeSettings } from "../../run/probe/settings.js";
import type { Books } from "./books.js";
import type { OutputFiles, Parent } from "./files.js";
import type { OptimizeHooks, OptimizeOptions } from "./options.js";
import type { Optimization, Outcome } from "./result.js";
import type { SealedTest } from "./sealed.js";
import type { Candidate, OnTrial } from "./search.js";

/** The designs that one tool set can become: a real server's by wording, and a simulated one's by structure. */
export interface Space<D> {
  name: string;
  parent: Parent;
  /** All that was read, which no output may replace. */
  files: string[];
  /** What the split keeps together, and an interval counts once. */
  unit: "request" | "cause";
  original: D;
  tokensOf(design: D): number;
  /** Those of a file that extends the original and has this design. */
  keysOf(design: D): object;
  /** What can be had with no model. */
  unmeasured(): Candidate<D> | undefined;
  /** Absent where there is too little to search and test on. */
  measurable?: Measurable<D>;
  /** Adds what only this kind has to the report, and writes the files that go with it. */
  finish(report: Optimization, outcome: Outcome<D>, paths: OutputFiles): Optimization;
}

export interface Measurable<D> {
  offer: Offer;
  /** In units. */
  counts: { search: number; sealed: number };
  /** Edits that change no meaning. They stand if bolder ones fail, or time runs out. */
  fallback?: Candidate<D>;
  /** The searcher fills in the outcome as it goes. */
  start(instrument: Instrument, job: Job, outcome: Outcome<D>, onTrial: OnTrial<D>): Promise<Searcher<D>>;
}

export interface Job extends OptimizeOptions, OptimizeHooks {
  settings: ProbeSettings;
  /** On the clock of `performance.now`. */
  deadline: number;
}

export interface Searcher<D> {
  books: Books;
  /** The best design on the search part. */
  search(): Promise<Candidate<D>>;
  /** Against the original, on the sealed part. Nothing where there is nothing to measure. */
  test(candidate: Candidate<D>): Promise<SealedTest | undefined>;
}
