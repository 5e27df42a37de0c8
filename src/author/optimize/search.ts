import { groupBy } from "../../base/lists.js";
import { meanChange, meanScore, type Pair, pairUp } from "../../compare/probe/bounds.js";
import type { DecisionName } from "../../episode/decisions/record.js";
import type { Probe } from "../../episode/probe/record.js";
import type { Measure } from "../../run/probe/settings.js";
import { applyEdits, type Design, type Edit, tokensOf } from "./design.js";
import { type Meter, ORDERS } from "./meter.js";

/** Where more than this is unexplored, the middle of the bounds says too little. */
export const WIDEST_BOUNDS = 0.2;

export interface KeptEdit<D> extends Edit<D> {
  /** The change where it acts, in the trial that kept it. The trial's other edits have a part in it. */
  effect?: number;
}

export interface Candidate<D = Design> {
  design: D;
  edits: KeptEdit<D>[];
}

export interface Trial {
  name: string;
  tokens: number;
  /** On the search tasks. */
  score: number;
  kept: boolean;
  /** For a change of structure: where it was measured, and the score there without it. */
  against?: { score: number; decisions: DecisionName[]; causes: number };
}

/** `costLeft` is about the most that the rest will take, where that is less than the budget. */
export type OnTrial<D> = (trial: Trial, best: Candidate<D>, costLeft?: number) => void;

/**
 * Judges a trial against the best design so far. Nothing means that it holds. Otherwise each list names the tools that
 * may be behind one fault, the likeliest first.
 */
export type Judge = (trial: Probe[], best: Probe[]) => string[][] | undefined;

/** It sees the search tasks alone. Whenever it is stopped, `best` is whole. */
export interface Search {
  best: Candidate & { probes: Probe[] };
  trials: Trial[];
  /** Why edits were left untried. */
  stopped?: "budget" | "time" | "unexplored";
  /** Whether so many tokens, a trial of this design and then the sealed test would still fit. */
  affords(design: Design, tokens?: number): boolean;
  /** Keeps edits whatever their score. */
  adopt(edits: Edit[]): Promise<void>;
  /** Keeps as many of the edits as the judge lets pass, in at most so many trials. */
  select(edits: Edit[], judge: Judge, mostTrials?: number): Promise<void>;
}

export interface SearchOptions {
  meter: Meter;
  original: Design;
  /** Tested too, if the best design fails. */
  fallback?: Design;
  onTrial?: OnTrial<Design>;
}

/** Edits of the same tools, which stand or fall together. */
interface Batch {
  edits: Edit[];
  /** The half that follows, where both together have failed. */
  rest?: Edit[];
}

export function startSearch({ meter, original, fallback, onTrial }: SearchOptions): Search {
  const search: Search = { best: { design: original, edits: [], probes: [] }, trials: [], affords, adopt, select };
  const testCost = (design?: Design): number => (design ? ORDERS.length * meter.costOf(design, "sealed") : 0);

  function affords(design: Design, tokens = 0): boolean {
    const test = testCost(original) + Math.max(testCost(design), testCost(search.best.design));
    const lacking = meter.lacks(meter.inProbes(tokens) + meter.costOf(design, "search") + test, testCost(fallback));
    search.stopped ??= lacking;
    return lacking === undefined && search.stopped !== "unexplored";
  }

  function record(edits: Edit[], design: Design, probes: Probe[], kept: boolean): void {
    const pairs = pairUp(search.best.probes, probes);
    const measured = edits.map((edit) => ({ ...edit, effect: effectOn(edit.tools, pairs, meter.by) }));
    if (kept) search.best = { design, edits: [...search.best.edits, ...measured], probes };
    const name = search.trials.length === 0 ? "original" : `trial ${search.trials.length}`;
    const trial = { name, tokens: tokensOf(design), score: meanScore(probes, meter.by).value, kept };
    search.trials.push(trial);
    onTrial?.(trial, search.best);
  }

  async function adopt(edits: Edit[]): Promise<void> {
    const design = applyEdits(search.best.design, edits);
    const probes = await meter.measure(design, "search");
    const { low, high } = meanScore(probes, meter.by);
    if (high - low > WIDEST_BOUNDS) search.stopped = "unexplored";
    record(edits, design, probes, true);
  }

  /** Tools hardly affect each other, so one trial tries a batch for each. A batch that is blamed comes back in halves. */
  async function select(edits: Edit[], judge: Judge, mostTrials = Infinity): Promise<void> {
    const queues = [...groupBy(edits, ({ tools }) => JSON.stringify(tools)).values()].map((all): Batch[] => [
      { edits: all },
    ]);
    const nextOf = (queue: Batch[]): Edit[] => queue[0]?.edits ?? [];
    // After a failure the blameless go alone, so that something is kept before the budget ends.
    let blameless: Batch[][] = [];
    for (let trials = 0; trials < mostTrials; trials++) {
      const tried = blameless.length > 0 ? blameless : queues.filter((queue) => queue.length > 0);
      const design = applyEdits(search.best.design, tried.flatMap(nextOf));
      if (tried.length === 0 || !affords(design)) return;
      const probes = await meter.measure(design, "search");
      const faults = judge(probes, search.best.probes);
      const pairs = pairUp(search.best.probes, probes);
      record(tried.flatMap(nextOf), design, probes, faults === undefined);
      const toolsOf = (queue: Batch[]): string[] => nextOf(queue)[0]?.tools ?? [];
      const blamed = faults && blame(tried, toolsOf, faults, (tools) => effectOn(tools, pairs, meter.by) ?? 0);
      blameless = blamed ? tried.filter((queue) => !blamed.includes(queue)) : [];
      for (const queue of blamed ?? tried) advance(queue, blamed === undefined);
    }
  }

  return search;
}

/** For each fault, the batches of its first suspect that was edited. With no suspect, the worse half. */
function blame<T>(
  tried: T[],
  toolsOf: (batch: T) => string[],
  faults: string[][],
  effect: (tools: string[]) => number,
): T[] {
  const edited = new Set(tried.flatMap(toolsOf));
  const culprits = faults.flatMap((suspects) => suspects.find((tool) => edited.has(tool)) ?? []);
  const named = tried.filter((batch) => toolsOf(batch).some((tool) => culprits.includes(tool)));
  if (named.length > 0) return named;
  return tried.toSorted((a, b) => effect(toolsOf(a)) - effect(toolsOf(b))).slice(0, Math.ceil(tried.length / 2));
}

function advance(queue: Batch[], held: boolean): void {
  const { edits = [], rest } = queue.shift() ?? {};
  if (held) queue.unshift(...halves(rest ?? []));
  else queue.unshift(...halves(edits), ...(rest ? [{ edits: rest }] : []));
}

/** Of edits that fail together. One alone is given up. */
function halves(edits: Edit[]): Batch[] {
  const middle = Math.floor(edits.length / 2);
  return middle === 0 ? [] : [{ edits: edits.slice(0, middle), rest: edits.slice(middle) }];
}

/** The change on the tasks for which one of these tools is right, if there are any. */
export function effectOn(tools: string[], pairs: Pair[], by: Measure): number | undefined {
  const own = pairs.filter(({ base }) => base.acceptable.some((tool) => tools.includes(tool)));
  return own.length > 0 ? meanChange(own, by).value : undefined;
}
