import { sum } from "../../base/stats/sample.js";
import type { Probe } from "../../episode/probe/record.js";
import { countOffer } from "../../model/definition-tokens.js";
import { countGenericTokens } from "../../model/tokenizer.js";
import type { Instrument, Offer } from "../../run/probe/instrument.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Task } from "../../scenario/task.js";
import { type Books, openBooks } from "./books.js";
import { type Design, tokensOf } from "./design.js";
import type { Split } from "./split.js";

export const ORDERS = ["listed", "reversed"] as const;
export type Order = (typeof ORDERS)[number];

/** The least that a probe evaluates besides the definitions and the request: once, and for each task. */
const OVERHEAD = { prefix: 60, task: 10 };
/** Of the budget, this many probes stay unplanned, since some designs need more exploring than others. */
const SPARE = 1;

export interface MeterOptions {
  instrument: Instrument;
  by: Measure;
  original: Design;
  split: Split;
  offerOf(design: Design): Offer;
  /** In probes of the whole suite. */
  budget: number;
  /** On the clock of `performance.now`. */
  deadline: number;
  signal?: AbortSignal;
  progress?(done: number, total: number, probe?: Probe): void;
}

/** Measures designs, and keeps the books in probes of the whole suite. */
export interface Meter extends Books {
  by: Measure;
  measure(design: Design, part: keyof Split, order?: Order): Promise<Probe[]>;
  costOf(design: Design, part: keyof Split): number;
  inProbes(tokens: number): number;
  /** Books tokens that went elsewhere, such as to a writer. */
  charge(tokens: number): void;
}

export function meterFor(options: MeterOptions): Meter {
  const { instrument, by, original, split, offerOf, budget, deadline, signal, progress } = options;
  const textOf = (tasks: Task[]): number =>
    sum(
      tasks.map(
        ({ prompt, system = "", history }) =>
          OVERHEAD.task + countGenericTokens(prompt + system + (JSON.stringify(history) ?? "")),
      ),
    );
  const texts = { search: textOf(split.search), sealed: textOf(split.sealed) };
  const shared = OVERHEAD.prefix + countOffer(offerOf(original)).tokens - tokensOf(original);
  const suite = {
    tokens: shared + tokensOf(original) + texts.search + texts.sealed,
    tasks: split.search.length + split.sealed.length,
  };
  const books = openBooks(budget - SPARE, deadline);

  // Replies add an unknown number of tokens to each task, which can only bring the first share nearer to the second.
  const costOf: Meter["costOf"] = (design, part) =>
    Math.max((shared + tokensOf(design) + texts[part]) / suite.tokens, split[part].length / suite.tasks);

  return {
    ...books,
    by,
    costOf,
    async measure(design, part, order = "listed") {
      const listed = offerOf(design);
      const offer = order === "listed" ? listed : { ...listed, tools: listed.tools.toReversed() };
      const [tasks, cost] = [split[part], costOf(design, part)];
      const probes: Probe[] = [];
      books.spend(cost);
      progress?.(0, tasks.length);
      for (const task of tasks) {
        const probe = await instrument.probe(task, offer, by === "call" ? "estimate" : by, signal);
        books.observe(probe.cost, cost / tasks.length);
        probes.push(probe);
        progress?.(probes.length, tasks.length, probe);
      }
      return probes;
    },
    inProbes: (tokens) => tokens / suite.tokens,
    charge: (tokens) => books.spend(tokens / suite.tokens),
  };
}
