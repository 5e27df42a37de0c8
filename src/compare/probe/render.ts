import { wrapped } from "../../base/columns.js";
import { fieldText } from "../report/csv.js";
import { markdownTable, markdownText } from "../report/markdown.js";
import { jsonText, type ReportFormat } from "../report/render.js";
import { painter, tableLines } from "../report/text.js";
import { measuresOf, type ProbeSummary } from "./summary.js";
import { type ProbeView, probeViews } from "./view.js";

export const NO_PROBES = "No probe is stored yet.";

export async function renderProbes(summary: ProbeSummary, format: ReportFormat, colour = false): Promise<string> {
  switch (format) {
    case "text":
    case "markdown":
      return viewsText(probeViews(summary), format, colour);
    case "json":
      return jsonText(summary);
    case "csv":
      return csvOf(summary);
    case "html":
      return (await import("./html.js")).probesHtml(probeViews(summary), NO_PROBES);
  }
}

type AnyView = ProbeView<{ toolset: string }>;

export function viewsText(views: AnyView[], format: "text" | "markdown", colour: boolean): string {
  const blocks = views.flatMap((view) => (format === "text" ? textBlocks(view, colour) : markdownBlocks(view)));
  return `${blocks.join("\n\n") || NO_PROBES}\n`;
}

function textBlocks(view: AnyView, colour: boolean): string[] {
  const paint = painter(colour);
  const bold = (text: string): string[] => wrapped(text).map((line) => paint(line, "bold"));
  return [
    [...bold(view.heading), ...view.preface.flatMap((line) => wrapped(line))],
    ...view.tables.map((table) => tableLines(table, paint)),
    ...view.arms.flatMap(({ arm, cost, table, confusions, requests }) => [
      [...bold(arm.toolset), ...wrapped(cost), ...tableLines(table, paint)],
      ...[...(confusions ? [confusions] : []), ...requests]
        .filter(({ items }) => items.length > 0)
        .map(({ title, items }) => [...wrapped(title), ...items.flatMap((item) => wrapped(item, "  - "))]),
    ]),
    view.closing.flatMap(bold),
  ].map((lines) => lines.join("\n"));
}

function markdownBlocks(view: AnyView): string[] {
  return [
    `## ${markdownText(view.heading)}`,
    view.preface.map(markdownText).join(" "),
    ...view.tables.map(markdownTable),
    ...view.closing.map((line) => `**${markdownText(line)}**`),
    ...view.arms.flatMap(({ arm, cost, table, confusions, requests }) => [
      `### ${markdownText(arm.toolset)}`,
      markdownText(cost),
      markdownTable(table),
      ...[...(confusions ? [confusions] : []), ...requests]
        .filter(({ items }) => items.length > 0)
        .flatMap(({ title, items }) => [
          `#### ${markdownText(title)}`,
          items.map((item) => `- ${markdownText(item)}`).join("\n"),
        ]),
    ]),
  ];
}

/** One row for each arm and measure, with its comparison against the base. */
function csvOf({ arms, comparisons, by }: ProbeSummary): string {
  const header =
    "model,toolset,metric,tasks,value,low,high,base,difference,difference_low,difference_high,adjusted_p,verdict";
  const rows = arms.flatMap(({ model, toolset, tasks, ...scores }) =>
    measuresOf(by).map((metric) => {
      const { value, low, high } = scores[metric] ?? {};
      const versus = comparisons.find(
        (each) => each.model === model && each.head === toolset && each.metric === metric,
      );
      const fields = [model, toolset, metric, tasks.length, value, low, high];
      const compared = [versus?.base, versus?.difference, versus?.low, versus?.high, versus?.p, versus?.verdict];
      return [...fields, ...compared].map(fieldText).join(",");
    }),
  );
  return `${[header, ...rows].join("\n")}\n`;
}
