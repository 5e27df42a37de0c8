import { percent, whole } from "../../base/figures.js";
import { TOKEN_PARTS } from "../../episode/score/episode.js";
import { differenceText, pText, rateText, valueText } from "./figures.js";
import type { Footnotes } from "./footnotes.js";
import { METRIC_NAMES, METRICS } from "./metrics.js";
import { showsDifference } from "./sentences.js";
import type { Arm, Comparison, MetricName, ModelPart } from "./types.js";

export interface Cell {
  text: string;
  verdict?: "better" | "worse";
}

/** The first cell of a row is its label. */
export interface Table {
  header: string[];
  rows: Cell[][];
  /** The columns of words, which stand to the left. Figures stand to the right. */
  textColumns: number[];
}

const DIFFERENCE_HEADER = ["difference", "95% interval", ""];
const EMPTY: Cell = { text: "" };

export function sideBySide(part: ModelPart, notes: Footnotes): Table {
  const rows = shownMetrics(part).map((metric) => {
    const comparison = part.comparisons.find((each) => each.metric === metric);
    const values = part.arms.map((arm) => valueCell(arm, metric, comparison, notes));
    return [{ text: METRICS[metric].label }, ...values, ...(comparison ? differenceCells(comparison, notes) : [])];
  });
  const compared = part.comparisons.length > 0;
  return padded(["", ...part.arms.map((arm) => arm.toolset), ...(compared ? DIFFERENCE_HEADER : [])], rows);
}

export function tablePerMetric(part: ModelPart, notes: Footnotes): Table[] {
  const wholes = shownMetrics(part).filter((metric) => !metric.startsWith("tokens."));
  const tables = wholes.map((metric) => {
    const rows = part.arms.map((arm) => {
      const comparison = part.comparisons.find((each) => each.metric === metric && each.head === arm.toolset);
      const value = valueCell(arm, metric, comparison, notes);
      if (comparison) return [{ text: arm.toolset }, value, ...differenceCells(comparison, notes)];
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

function padded(header: string[], rows: Cell[][]): Table {
  const textColumns = header.at(-1) === "" ? [0, header.length - 1] : [0];
  return { header, textColumns, rows: rows.map((row) => header.map((_, column) => row[column] ?? EMPTY)) };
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

function differenceCells(comparison: Comparison, notes: Footnotes): Cell[] {
  const { metric, verdict, adjustedP, pairs } = comparison;
  const { difference, interval } = differenceText(comparison);
  const support = `${metric === "solved" ? `${pText(adjustedP)} ` : ""}n=${whole(pairs)}`;
  return [
    showsDifference(comparison) || comparison.constant
      ? { text: difference + unitText(comparison), verdict: verdict === "unclear" ? undefined : verdict }
      : { text: notes.noDifference() },
    { text: interval },
    { text: [support, ...notes.marksFor(comparison)].join(" ") },
  ];
}

function unitText({ metric, difference, baseValue }: Comparison): string {
  if (METRICS[metric].kind !== "count") return " points";
  return baseValue === 0 || difference === 0
    ? ""
    : ` (${difference > 0 ? "+" : "-"}${percent(Math.abs(difference) / baseValue)})`;
}
