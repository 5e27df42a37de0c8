import { NO_PROBES, viewsText } from "../probe/render.js";
import { fieldText } from "../report/csv.js";
import { jsonText, type ReportFormat } from "../report/render.js";
import type { DecisionSummary } from "./summary.js";
import { decisionViews } from "./view.js";

export async function renderDecisions(summary: DecisionSummary, format: ReportFormat, colour = false): Promise<string> {
  switch (format) {
    case "text":
    case "markdown":
      return viewsText(decisionViews(summary), format, colour);
    case "json":
      return jsonText(summary);
    case "csv":
      return csvOf(summary);
    case "html":
      return (await import("../probe/html.js")).viewsHtml(decisionViews(summary), NO_PROBES);
  }
}

/** One row for each arm and decision, with its comparison against the base. */
function csvOf({ arms, comparisons }: DecisionSummary): string {
  const header = "model,toolset,decision,worlds,value,low,high,base,difference,difference_low,difference_high,verdict";
  const rows = arms.flatMap(({ model, toolset, decisions }) =>
    decisions.map(({ decision, worlds, value, low, high }) => {
      const versus = comparisons.find(
        (each) => each.model === model && each.head === toolset && each.metric === decision,
      );
      const compared = [versus?.base, versus?.difference, versus?.low, versus?.high, versus?.verdict];
      return [model, toolset, decision, worlds, value, low, high, ...compared].map(fieldText).join(",");
    }),
  );
  return `${[header, ...rows].join("\n")}\n`;
}
