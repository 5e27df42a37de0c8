import { JUDGED_METRICS, type JudgedMetric } from "../../run/primary.js";
import { figureOf, toneOf, valueText, verdictWord } from "./figures.js";
import { overflows } from "./overflow.js";
import type { Cell, Table } from "./tables.js";
import type { Arm, ModelPart } from "./types.js";

const HEADINGS: Record<JudgedMetric, string> = {
  solved: "Solved",
  evidence: "Reached the evidence",
  correctCalls: "Correct calls",
  tokens: "Tokens an episode",
};

/** One figure for each tool set and judged metric, with its verdict against the base where that is clear. */
export function overviewTable(part: ModelPart): Table {
  const { model, script, arms } = part;
  const metrics = JUDGED_METRICS.filter(
    (metric) => (!script || metric === "tokens") && arms.some((arm) => figureOf(arm, metric) !== undefined),
  );
  const header = ["Tool set", ...metrics.map((metric) => HEADINGS[metric])];
  const rows = arms.map((arm) => [
    { text: arm.toolset, tag: arm.toolset === model.base && arms.length > 1 ? "base" : undefined },
    ...metrics.map((metric) => cellOf(arm, metric, part)),
  ]);
  return { header, rows, textColumns: [...header.keys()] };
}

function cellOf(arm: Arm, metric: JudgedMetric, { comparisons }: ModelPart): Cell {
  const figure = figureOf(arm, metric);
  if (figure === undefined) return { text: "-" };
  const text = `${metric === "tokens" && arm.tokens?.totalEstimated ? "≈" : ""}${valueText(metric, figure)}`;
  const comparison = comparisons.find((each) => each.metric === metric && each.head === arm.toolset);
  if (comparison?.finding === undefined || comparison.finding === "unclear") {
    return { text, tag: metric === "tokens" && overflows(arm) > 0 ? "understated" : undefined };
  }
  return { text, tag: verdictWord(comparison), verdict: toneOf(comparison, comparisons) };
}
