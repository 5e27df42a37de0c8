import { plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import type { Interval } from "../../base/stats/sample.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Cell, Table } from "../report/tables.js";
import type { Bounded } from "./bounds.js";
import {
  estimateNote,
  intervalText,
  isRange,
  lossText,
  MEASURE_NAMES,
  quoted,
  scoreText,
  share,
  signed,
  wrongCallText,
} from "./figures.js";
import { moveName, rightMoves, shareOf, worstWrongMove } from "./moves.js";
import { measuresOf, type ProbeArm, type ProbeComparison, type ProbedTask, type ProbeSummary } from "./summary.js";

export interface List {
  title: string;
  items: string[];
}

/** One model's probes in plain, unescaped words, which text, markdown and HTML each lay out. */
export interface ProbeView<Arm extends { toolset: string } = ProbeArm> {
  heading: string;
  preface: string[];
  tables: Table[];
  arms: { arm: Arm; cost: string; table: Table; confusions?: List; requests: List[] }[];
  closing: string[];
}

export const BLIND_SPOT = "A probe sees the first call only: not tools' results, later steps or the final answer.";

const LISTED = 5;
/** A request that is right more often than this is not worth a reader's time, nor is so small a confusion. */
const NEGLIGIBLE = 0.02;

export const cells = (...texts: string[]): Cell[] => texts.map((text) => ({ text }));

export function probeViews(summary: ProbeSummary): ProbeView[] {
  return [...groupBy(summary.arms, ({ model }) => model)].map(([model, arms]) => {
    const comparisons = summary.comparisons.filter((comparison) => comparison.model === model);
    const deciding = comparisons.filter(({ metric }) => metric === summary.by);
    return {
      heading: model,
      preface: prefaceOf(summary, arms),
      tables: measuresOf(summary.by).map((measure) => scoreTable(arms, comparisons, measure)),
      arms: arms.map((arm) => ({
        arm,
        cost: costOf(arm),
        table: toolTable(arm, summary.by),
        confusions: { title: "Most confused", items: confusionsOf(arm) },
        requests: [
          ...deciding.filter(({ head }) => head === arm.toolset).map(lossList),
          { title: "Requests that lose most", items: weakestRequests(arm) },
        ].filter(({ items }) => items.length > 0),
      })),
      closing: closingOf(arms, comparisons, summary.by),
    };
  });
}

function prefaceOf({ tasks, temperature }: ProbeSummary, arms: ProbeArm[]): string[] {
  const ranged = arms.some(({ tasks }) => tasks.some(({ bounds }) => isRange(boundsOf(bounds))));
  return [
    `${plural(tasks, "task")}; probabilities of constrained calls at temperature ${temperature}. ${BLIND_SPOT}`,
    ...(arms.some(({ exact }) => !exact)
      ? ["This server lists only its likeliest tokens, so a figure may be a range that holds the exact one."]
      : ranged
        ? ["A range holds the exact figure: its width is the probability that was not explored."]
        : []),
    ...arms.flatMap(({ toolset, call, callEstimate }) =>
      call && callEstimate ? [`${toolset}: ${estimateNote(callEstimate.tasks)} Without that: ${scoreText(call)}.`] : [],
    ),
    ...(arms.some((arm) => arms.some((other) => orderIn(arm, other) !== orderIn(other, arm)))
      ? [
          "The tools come in different orders, which alone can move one tool by many points. The gate measures that apart.",
        ]
      : []),
    ...arms
      .filter((arm) => arm.tasks.length < tasks)
      .map(
        (arm) => `${arm.toolset} has probes of only ${arm.tasks.length} of them; a difference uses the shared tasks.`,
      ),
  ];
}

/** The order in `arm` of the tools that `other` has too. */
function orderIn(arm: ProbeArm, other: ProbeArm): string {
  const shared = new Set(other.tools.map(({ name }) => name));
  return JSON.stringify(arm.tools.map(({ name }) => name).filter((name) => shared.has(name)));
}

function armScore({ choice, call = choice, callEstimate }: ProbeArm, measure: Measure): Bounded {
  return measure === "choice" ? choice : (callEstimate ?? call);
}

function boundsOf({ choice, call = choice, callEstimate = call }: ProbedTask["bounds"]): Interval {
  return callEstimate;
}

export function scoreTable(arms: ProbeArm[], comparisons: ProbeComparison[], measure: Measure): Table {
  const compared = comparisons.filter(({ metric }) => metric === measure);
  const rows = arms.map((arm): Cell[] => {
    const score = armScore(arm, measure);
    const own = cells(arm.toolset, scoreText(score));
    if (compared.length === 0) return own;
    const versus = compared.find(({ head }) => head === arm.toolset);
    if (versus === undefined) return [...own, ...cells("", "", arm.toolset === compared[0]?.base ? "base" : "")];
    const verdict = versus.verdict === "unclear" ? undefined : versus.verdict;
    return [
      ...own,
      { text: signed(versus.difference), verdict },
      { text: intervalText(versus) },
      { text: verdict ?? "unclear", verdict },
    ];
  });
  const versus = compared.length > 0 ? ["difference", "95% interval", "on requests like these"] : [];
  return { header: ["tool set", MEASURE_NAMES[measure], ...versus], rows, textColumns: [0, 4] };
}

function costOf({ definitionTokens, evaluatedTokens, prefixTokens }: ProbeArm): string {
  const evaluated =
    evaluatedTokens === 0
      ? "Every probe came from the cache."
      : `The model evaluated ${whole(evaluatedTokens)} tokens, ${whole(prefixTokens)} of them before the requests.`;
  return `About ${whole(definitionTokens)} tokens of definitions. ${evaluated}`;
}

function toolTable({ tools, noCall }: ProbeArm, by: Measure): Table {
  const measures = measuresOf(by);
  const rows = tools
    .toSorted((a, b) => (a[by]?.value ?? 2) - (b[by]?.value ?? 2))
    .map((tool) => {
      const scores = measures.map((measure) => (tool[measure] ? scoreText(tool[measure]) : "-"));
      return cells(tool.name, whole(tool.tokens), whole(tool.tasks), ...scores);
    });
  // Without them, the rows would not add up to the tool set's score.
  if (noCall) rows.push(cells("(no call)", "-", whole(noCall.tasks), ...measures.map(() => scoreText(noCall))));
  return {
    header: ["tool", "tokens", "tasks", ...measures.map((each) => MEASURE_NAMES[each])],
    rows,
    textColumns: [0],
  };
}

function confusionsOf({ confusion }: ProbeArm): string[] {
  return confusion
    .flatMap((row) =>
      [...Object.keys(row.tools), null]
        .filter((move) => !rightMoves(row).includes(move))
        .map((move) => ({ row, move, probability: shareOf(row, move) })),
    )
    .filter(({ probability }) => probability >= NEGLIGIBLE)
    .sort((a, b) => b.probability - a.probability)
    .slice(0, LISTED)
    .map(({ row, move, probability }) => {
      const right = rightMoves(row).map(moveName).join(" or ");
      return `${right} → ${moveName(move)}: ${share(probability)}, on ${plural(row.tasks, "task")}`;
    });
}

function lossList({ base, losses }: ProbeComparison): List {
  return { title: `Largest losses against ${base}`, items: losses.slice(0, LISTED).map(lossText) };
}

function weakestRequests({ tasks }: ProbeArm): string[] {
  const best = ({ bounds }: ProbedTask): number => boundsOf(bounds).high;
  return tasks
    .filter((task) => best(task) < 1 - NEGLIGIBLE)
    .sort((a, b) => best(a) - best(b))
    .slice(0, LISTED)
    .map((task) => {
      const { name, prompt, bounds, choice, call = choice, wrongCall } = task;
      const rival = worstWrongMove(task);
      const score = scoreText({ value: call, ...boundsOf(bounds) });
      return [
        `${name} ${quoted(prompt)}: ${score} right`,
        ...(rival !== undefined && shareOf(task, rival) >= NEGLIGIBLE
          ? [`${share(shareOf(task, rival))} goes to ${moveName(rival)}`]
          : []),
        ...(wrongCall && wrongCall.probability >= NEGLIGIBLE ? [wrongCallText(wrongCall)] : []),
      ].join("; ");
    });
}

function closingOf(arms: ProbeArm[], comparisons: ProbeComparison[], by: Measure): string[] {
  if (comparisons.length === 0) {
    return arms.map((arm) => {
      const scores = measuresOf(by).map((each) => `${MEASURE_NAMES[each]} ${scoreText(armScore(arm, each))}`);
      return `${arm.toolset}: ${scores.join(", ")}.`;
    });
  }
  const deciding = comparisons.filter(({ metric }) => metric === by);
  return deciding.map(({ head, base, tasks, difference, low, high, verdict }) => {
    const here = `on ${tasks === 1 ? "this task" : `these ${whole(tasks)} tasks`} the ${MEASURE_NAMES[by]} changes by ${signed(difference)} points`;
    const beyond =
      verdict !== "unclear"
        ? `it is ${verdict}`
        : low > 0 || high < 0
          ? `that is not significant once ${plural(deciding.length, "comparison")} are allowed for`
          : `the change may be from ${signed(low)} to ${signed(high)}`;
    return `${head} against ${base}: ${here}. For requests like them, ${beyond}.`;
  });
}
