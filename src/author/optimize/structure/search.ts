import { type DecisionChange, decisionChange, decisionScore } from "../../../compare/decisions/change.js";
import { SMALLEST_LOSS } from "../../../compare/probe/moves.js";
import type { DecisionProbe } from "../../../episode/decisions/record.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { noCallMargin } from "../more-success.js";
import { DEFAULT_MARGIN, type OptimizeOptions } from "../options.js";
import type { Outcome } from "../result.js";
import { TOO_LOW } from "../sealed.js";
import type { Candidate, OnTrial } from "../search.js";
import { byCause, type Simulated, type Split } from "../split.js";
import { editsOf, type StructureEdit } from "./edits.js";
import type { DecisionMeter, Measurement } from "./meter.js";
import { sealedMeasurements } from "./sealed.js";

/** An edit meets so many causes first, and the others only if it shows promise. */
const FIRST_CAUSES = 4;
const LEAST_GAIN = 0.02;
/** Lenient, as it only chooses what the sealed test will judge. */
const HIGHEST_P = 0.25;
const LEAST_SAVING = 0.01;

export interface StructureSearch extends Pick<OptimizeOptions, "goal" | "margin" | "maxTokens"> {
  meter: DecisionMeter;
  original: SimulatedToolset;
  split: Split<Simulated>;
  tokensOf(toolset: SimulatedToolset): number;
  /** Why `check` would fail it, or find a scenario that it no longer solves. */
  whyUnfit(toolset: SimulatedToolset): Promise<string | undefined>;
  onTrial?: OnTrial<SimulatedToolset>;
  say?(text: string): void;
}

/** What a goal asks of an edit. */
interface Rules {
  /** What it is measured against. */
  base(best: SimulatedToolset): SimulatedToolset;
  admits(tokens: number, best: number): boolean;
  /** Whether a base with this score leaves room for the change that matters. */
  canShow(score: number): boolean;
  promises(mean: DecisionChange): boolean;
  holds(mean: DecisionChange, worst: number): boolean;
}

/** Tries one level of one factor at a time, where that factor acts. Every factor has a turn before any has a second. */
export async function searchStructure(
  options: StructureSearch,
  progress: Pick<Outcome, "trials" | "stopped">,
): Promise<Candidate<SimulatedToolset>> {
  const { meter, original, split, tokensOf } = options;
  const rules = options.goal === "success" ? moreSuccess(options) : fewerTokens(options);
  const first = byCause(split.search).slice(0, FIRST_CAUSES).flat();
  const seen = new Set<string>();
  const turns = new Map<string, number>();
  const turnsOf = ({ where }: StructureEdit): number => turns.get(where) ?? 0;
  let best: Candidate<SimulatedToolset> = { design: original, edits: [] };

  function untried(): StructureEdit[] {
    const edits = editsOf(best.design);
    for (const edit of edits.filter(({ apply }) => apply(best.design).hash === best.design.hash)) {
      seen.add(nameOf(edit));
      // A factor that is at its most promising level already can wait for the others.
      if (edit === edits.find(({ where }) => where === edit.where)) turns.set(edit.where, turnsOf(edit) || 1);
    }
    const tokensAfter = (edit: StructureEdit): number => tokensOf(edit.apply(best.design));
    const fresh = edits.filter((edit) => !seen.has(nameOf(edit)));
    if (options.goal === "success") return fresh.sort((a, b) => turnsOf(a) - turnsOf(b));
    return fresh.sort((a, b) => tokensAfter(a) - tokensAfter(b));
  }

  async function attempt(edit: StructureEdit, others: StructureEdit[]): Promise<void> {
    const { decisions } = edit;
    const [base, design] = [rules.base(best.design), edit.apply(best.design)];
    if (!rules.admits(tokensOf(design), tokensOf(best.design))) return;
    const both = (scenarios: Simulated[]): Measurement[] =>
      [base, design].map((toolset) => ({ toolset, decisions, scenarios }));
    const test = await meter.costOf(
      [original, design].flatMap((toolset) => sealedMeasurements(toolset, [...best.edits, edit], split.sealed)),
    );
    // An edit that is dropped leaves the best design to be tested, which may cost more.
    const reserve = Math.max(
      test,
      await meter.costOf(
        [original, best.design].flatMap((toolset) => sealedMeasurements(toolset, best.edits, split.sealed)),
      ),
    );
    const screen = await meter.costOf(both(first));
    const lacking = meter.lacks(screen + reserve);
    progress.stopped ??= lacking;
    if (lacking) return;

    const measure = (toolset: SimulatedToolset, scenarios: Simulated[]): Promise<DecisionProbe[]> =>
      meter.measure({ toolset, decisions, scenarios });
    let before = await measure(base, first);
    const scores = decisions.map((each) => decisionScore(before.filter(({ decision }) => decision === each)).value);
    if (!rules.canShow(Math.min(...scores))) return;
    const fault = await options.whyUnfit(design);
    if (fault !== undefined) return options.say?.(`${nameOf(edit)}: not tried, as ${fault}`);
    turns.set(edit.where, turnsOf(edit) + 1);
    let after = await measure(design, first);
    let change = decisionChange(before, after, decisions);
    if (change === undefined) return;

    // The factors that have had no turn come before a closer look at this one.
    const waiting = new Set(others.flatMap((other) => (turnsOf(other) === 0 ? other.where : []))).size;
    if (rules.promises(change) && !meter.lacks((await meter.costOf(both(split.search))) + waiting * screen + reserve)) {
      // The design that was measured last goes first, while the model holds its definitions.
      after = await measure(design, split.search);
      before = await measure(base, split.search);
      change = decisionChange(before, after, decisions) ?? change;
    }
    const worst = Math.min(...decisions.map((each) => decisionChange(before, after, each)?.difference ?? 0));
    const kept = rules.holds(change, worst);
    if (kept) best = { design, edits: [...best.edits, { ...edit, effect: change.difference }] };
    const trial = {
      name: nameOf(edit),
      tokens: tokensOf(design),
      score: change.after,
      kept,
      against: { score: change.before, decisions, causes: change.clusters },
    };
    progress.trials.push(trial);
    options.onTrial?.(trial, best, reserve + (others.length * screen * split.search.length) / first.length);
  }

  for (let [edit, ...others] = untried(); edit; [edit, ...others] = untried()) {
    seen.add(nameOf(edit));
    await attempt(edit, others);
  }
  return best;
}

function nameOf({ where, after }: StructureEdit): string {
  return `${where}: ${after}`;
}

function moreSuccess({ maxTokens = Infinity }: StructureSearch): Rules {
  return {
    base: (best) => best,
    admits: (tokens, best) => tokens <= Math.max(maxTokens, best),
    canShow: (score) => score <= 1 - LEAST_GAIN,
    promises: ({ difference }) => difference >= SMALLEST_LOSS,
    holds: ({ difference, p }, worst) =>
      difference >= LEAST_GAIN && p <= HIGHEST_P && worst >= -noCallMargin(difference),
  };
}

function fewerTokens({ original, margin = DEFAULT_MARGIN }: StructureSearch): Rules {
  return {
    // A fixed start, so that small losses cannot add up.
    base: () => original,
    admits: (tokens, best) => tokens <= (1 - LEAST_SAVING) * best,
    canShow: (score) => score >= TOO_LOW,
    promises: ({ difference }) => difference >= -2 * margin,
    // Half, since what was chosen on these causes tends to do worse on others.
    holds: (_, worst) => worst >= -margin / 2,
  };
}
