import { abridged, oneLine } from "../../base/columns.js";
import { percent, plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { CLUSTERS_FOR_GENERAL_SCOPE } from "../../base/stats/sample.js";
import { verdictOf } from "../../base/stats/verdict.js";
import type { DecisionName } from "../../episode/decisions/record.js";
import { own } from "../../tools/simulated/references.js";
import { intervalText, isRange, scoreText, share, signed } from "../probe/figures.js";
import { cells, type List, type ProbeView } from "../probe/view.js";
import type { Cell, Table } from "../report/tables.js";
import type { Aside, DecisionArm, DecisionComparison, DecisionFigures, DecisionSummary } from "./summary.js";

/** What is right at each decision. */
const DECISION_WORDS: Record<DecisionName, string> = {
  route: "picking a tool that leads to the evidence",
  arguments: "writing arguments that show the evidence",
  recover: "making a valid call after a bad one",
  conclude: "drawing the right answer from the evidence",
};

/** The others read well enough with spaces for their underscores. */
const OUTCOME_WORDS: Record<string, string> = {
  dead_end: "repeat or guess",
  finished: "stopping",
  foreign_tool: "another server's tool",
  unknown_reference: "unknown id",
};

/** A mistake that is less likely than this is not worth a reader's time. */
const WORTH_NAMING = 0.02;
const NAMED_OUTCOMES = 2;
const LONGEST_CALL = 160;

export function decisionViews({
  arms: all,
  comparisons: every,
  temperature,
}: DecisionSummary): ProbeView<DecisionArm>[] {
  return [...groupBy(all, ({ model }) => model)].map(([model, arms]) => {
    const comparisons = every.filter((comparison) => comparison.model === model);
    const byHead = [...groupBy(comparisons, ({ head }) => head).values()];
    return {
      heading: model,
      preface: prefaceOf(arms, comparisons, temperature),
      tables: byHead.map(comparisonTable),
      arms: arms.map((arm) => ({ arm, cost: costOf(arm), table: armTable(arm), requests: mistakeLists(arm) })),
      closing: [...byHead.map(findingOf), ...caveatsOf(comparisons)],
    };
  });
}

function prefaceOf(arms: DecisionArm[], comparisons: DecisionComparison[], temperature: number | null): string[] {
  const figures = arms.flatMap(({ decisions }) => decisions);
  const sampled = Math.max(...figures.map((each) => each.sampled));
  const lengths = new Set(figures.flatMap(({ decision, steps }) => (decision === "route" ? [steps] : [])));
  return [
    `A script plays up to each decision, and the model makes that one: probabilities of constrained calls at temperature ${temperature}.`,
    "They do not multiply into a success rate, which only whole episodes measure.",
    sampled >= WORTH_NAMING &&
      `Where replies were too varied to list, up to ${percent(sampled)} of a figure's probability was sampled.`,
    figures.some(isRange) &&
      `A range's width is the probability that was not explored${sampled > 0 ? ", and leaves out the error of sampling" : ""}.`,
    lengths.size > 1 &&
      comparisons.length > 0 &&
      "In a comparison, a step that the shorter route spares counts as right.",
  ].filter((line) => line !== false);
}

function comparisonTable(comparisons: [DecisionComparison, ...DecisionComparison[]]): Table {
  const [{ base, head }] = comparisons;
  const rows = comparisons.flatMap((comparison) => {
    const { metric, before, after, difference, verdict: word, withDetours, windowAlone } = comparison;
    const verdict = word === "better" || word === "worse" ? word : undefined;
    const row = [
      ...cells(metric, share(before), share(after)),
      { text: signed(difference), verdict },
      { text: intervalText(comparison) },
      { text: word, verdict },
    ];
    return [row, ...asideRows("detours allowed", withDetours), ...asideRows("times alone", windowAlone)];
  });
  return { header: ["decision", base, head, "difference", "95% interval", ""], rows, textColumns: [0, 5] };
}

function asideRows(label: string, aside: Aside | undefined): Cell[][] {
  return aside ? [cells(`  ${label}`, "", "", signed(aside.difference), intervalText(aside), "")] : [];
}

function costOf({ evaluatedTokens, uncovered }: DecisionArm): string {
  const cost =
    evaluatedTokens === 0
      ? "Every probe came from the cache."
      : `The model evaluated ${whole(evaluatedTokens)} tokens.`;
  return uncovered.length === 0
    ? cost
    : `${cost} Left out ${plural(uncovered.length, "scenario")} whose evidence these tools cannot reach.`;
}

function armTable({ decisions }: DecisionArm): Table {
  const rows = decisions.map((figures) => {
    const lost = mainOutcomes(figures).map(
      ([outcome, probability]) => `${outcomeText(outcome)} ${percent(probability)}`,
    );
    return cells(figures.decision, whole(figures.worlds), scoreText(figures), lost.join(", "));
  });
  return { header: ["decision", "worlds", "right", "lost to"], rows, textColumns: [0, 3] };
}

function mainOutcomes({ outcomes }: DecisionFigures): [string, number][] {
  return Object.entries(outcomes)
    .filter(([, probability]) => probability >= WORTH_NAMING)
    .slice(0, NAMED_OUTCOMES);
}

function outcomeText(outcome: string): string {
  return own(OUTCOME_WORDS, outcome) ?? outcome.replaceAll("_", " ");
}

function mistakeLists({ decisions }: DecisionArm): List[] {
  const items = decisions.flatMap((figures) =>
    mainOutcomes(figures).flatMap(([kind]) => {
      const mistake = figures.mistakes.find(({ outcome, text }) => outcome === kind && text !== "");
      if (mistake === undefined) return [];
      const { scenario, seed, text, probability } = mistake;
      const call = abridged(oneLine(text), LONGEST_CALL);
      return [
        `${figures.decision}, ${scenario}, seed ${seed}: ${call} (${outcomeText(kind)}, ${percent(probability)})`,
      ];
    }),
  );
  return items.length === 0 ? [] : [{ title: "Likeliest mistakes", items }];
}

function findingOf(comparisons: [DecisionComparison, ...DecisionComparison[]]): string {
  const [{ base, head }] = comparisons;
  const judged = (verdict: string): DecisionComparison[] => comparisons.filter((each) => each.verdict === verdict);
  const names = (some: DecisionComparison[]): string =>
    some.map(({ metric }) => (metric === "route" ? "the route's average step" : metric)).join(", ");
  const differing = ["better", "worse"].flatMap((verdict) => {
    const where = judged(verdict).map(
      (each) => `${DECISION_WORDS[each.metric]} (${signed(each.difference)} points${detourCaveat(each)})`,
    );
    return where.length > 0 ? [`${head} is ${verdict} than ${base} at ${where.join(", and at ")}.`] : [];
  });
  const [negligible, unclear] = [judged("negligible"), judged("unclear")];
  return [
    ...differing,
    negligible.length > 0 && `${head} is within 5 points of ${base} at: ${names(negligible)}.`,
    unclear.length > 0 && `No clear difference between ${head} and ${base} at: ${names(unclear)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** For a difference that lies only in look-ups which lead nowhere and do no harm. */
export function detourCaveat({ verdict, withDetours }: DecisionComparison): string {
  const rests = withDetours && (verdict === "better" || verdict === "worse") && verdictOf(withDetours) !== verdict;
  return rests ? ", but not if harmless extra look-ups count as right" : "";
}

function caveatsOf(comparisons: DecisionComparison[]): string[] {
  const notes = [
    comparisons.length > 1 && `The verdicts allow for ${comparisons.length} comparisons.`,
    comparisons.some(({ scope }) => scope === "suite") &&
      `They speak of these scenarios alone: add scenarios of at least ${CLUSTERS_FOR_GENERAL_SCOPE} causes to generalise.`,
  ].filter(Boolean);
  return notes.length === 0 ? [] : [notes.join(" ").replace(/^They speak/, "The verdict speaks")];
}
