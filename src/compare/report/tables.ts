import { percent, whole } from "../../base/figures.js";
import { TOKEN_PARTS } from "../../episode/score/episode.js";
import { JUDGED_METRICS } from "../../run/primary.js";
import { differenceText, rateText, toneOf, valueText, verdictWord } from "./figures.js";
import type { Footnotes } from "./footnotes.js";
import { METRIC_NAMES, METRICS } from "./metrics.js";
import type { Arm, Comparison, MetricName, ModelPart } from "./types.js";

export interface Cell {
  text: string;
  verdict?: "better" | "worse";
  /** A word that stands apart, after the text. */
  tag?: string;
}

export function cellText({ text, tag }: Cell): string {
  return tag ? `${text} (${tag})` : text;
}

/** The first cell of a row is its label. */
export interface Table {
  header: string[];
  rows: Cell[][];
  /** The columns of words, which stand to the left. Figures stand to the right. */
  textColumns: number[];
}

const DIFFERENCE_HEADER = ["difference", "95% interval", "verdict", "pairs"];
const EMPTY: Cell = { text: "" };

export function sideBySide(part: ModelPart, notes: Footnotes): Table {
  const rows = shownMetrics(part).map((metric) => {
    const comparison = part.comparisons.find((each) => each.metric === metric);
    const values = part.arms.map((arm) => valueCell(arm, metric, comparison, notes));
    return [
      { text: METRICS[metric].label },
      ...values,
      ...(comparison ? differenceCells(comparison, part, notes) : []),
    ];
  });
  const compared = part.comparisons.length > 0;
  return padded(["", ...part.arms.map((arm) => arm.toolset), ...(compared ? DIFFERENCE_HEADER : [])], rows);
}

export function tablePerMetric(part: ModelPart, notes: Footnotes): Table[] {
  const isJudged = (metric: MetricName): number => Number(JUDGED_METRICS.some((judged) => judged === metric));
  const wholes = shownMetrics(part)
    .filter((metric) => !metric.startsWith("tokens."))
    .sort((a, b) => isJudged(b) - isJudged(a));
  const tables = wholes.map((metric) => {
    const rows = part.arms.map((arm) => {
      const comparison = part.comparisons.find((each) => each.metric === metric && each.head === arm.toolset);
      const value = valueCell(arm, metric, comparison, notes);
      if (comparison) return [{ text: arm.toolset }, value, ...differenceCells(comparison, part, notes)];
      const isBase = arm.toolset === part.model.base;
      return [{ text: arm.toolset }, value, { text: isBase ? "base" : "no pairs" }];
    });
    return padded([METRICS[metric].label, "", ...DIFFERENCE_HEADER], rows);
  });
  const byPart = part.arms
    .filter((arm) => arm.tokens)
    .map((arm) => [
      { text: arm.toolset },
      ...TOKEN_PARTS.map((name) => valueCell(arm, `tokens.${name}`, undefined, notes)),
    ]);
  return [...tables, { header: ["tokens by part", ...TOKEN_PARTS], rows: byPart, textColumns: [0] }];
}

function shownMetrics({ script, arms, comparisons }: ModelPart): MetricName[] {
  return METRIC_NAMES.filter((metric) => {
    const { ofArm, estimatedIf } = METRICS[metric];
    if (script && estimatedIf === undefined) return false;
    if (metric === "toolErrors" || metric === "needlessCalls") return arms.some((arm) => arm[metric].calls > 0);
    return arms.some((arm) => (ofArm(arm) ?? null) !== null) || comparisons.some((each) => each.metric === metric);
  });
}

/** Fills short rows, and leaves out a column of verdicts that has none. */
function padded(header: string[], rows: Cell[][]): Table {
  const isVerdicts = (column: number): boolean =>
    column > 0 && column === header.length - 2 && header[column] === "verdict";
  const columns = [...header.keys()].filter((column) => !isVerdicts(column) || rows.some((row) => row[column]?.text));
  const compared = header.length > DIFFERENCE_HEADER.length;
  const isText = (column: number): boolean => column === 0 || (compared && column >= header.length - 2);
  return {
    header: columns.map((column) => header[column] ?? ""),
    textColumns: columns.flatMap((column, index) => (isText(column) ? [index] : [])),
    rows: rows.map((row) => columns.map((column) => row[column] ?? EMPTY)),
  };
}

function valueCell(arm: Arm, metric: MetricName, comparison: Comparison | undefined, notes: Footnotes): Cell {
  const { ofArm, estimatedIf } = METRICS[metric];
  const onPairs = comparison?.head === arm.toolset ? comparison.headValue : comparison?.baseValue;
  const value = metric === "tokensBothSolved" ? onPairs : ofArm(arm);
  if (value === undefined || value === null) return { text: "-" };
  if (typeof value !== "number") return { text: rateText(value) };
  const estimate = estimatedIf && arm.tokens?.[estimatedIf] ? notes.estimate() : "";
  const understated = metric === "tokens" || metric === "peakContext" ? notes.understated(arm) : "";
  return { text: `${estimate}${valueText(metric, value)} ${understated}`.trimEnd() };
}

function differenceCells(comparison: Comparison, { comparisons }: ModelPart, notes: Footnotes): Cell[] {
  const { difference, interval } = differenceText(comparison);
  return [
    { text: difference + unitText(comparison, difference) },
    { text: interval },
    { text: verdictWord(comparison), verdict: toneOf(comparison, comparisons) },
    { text: [whole(comparison.pairs), ...notes.marksFor(comparison)].join(" ") },
  ];
}

function unitText({ metric, difference, baseValue }: Comparison, shown: string): string {
  if (METRICS[metric].kind !== "count") return /^[+-]1$/.test(shown) ? " point" : " points";
  if (baseValue === 0 || difference === 0) return "";
  const share = percent(Math.abs(difference) / baseValue);
  return ` (${/^\d/.test(share) ? (difference > 0 ? "+" : "-") : ""}${share})`;
}
