import { wrapped } from "../../base/columns.js";
import { overviewTable } from "../../compare/report/overview.js";
import { painter, tableLines } from "../../compare/report/text.js";
import type { Summary } from "../../compare/report/types.js";
import { partsOf, viewOf } from "../../compare/report/view.js";

/** The report cut down to a screen: the main figures, the verdict, and the first advice for each tool set. */
export function briefReport(summary: Summary, colour: boolean): string {
  const paint = painter(colour);
  const bold = (text: string): string[] => wrapped(text).map((line) => paint(line, "bold"));
  const blocks = partsOf(summary).flatMap((part) => {
    const { heading, preface, headline, details, advice } = viewOf(summary, part);
    return [
      [...bold(heading), ...preface.slice(0, 1).flatMap((line) => wrapped(line))],
      tableLines(overviewTable(part), paint),
      [...bold(headline), ...details.flatMap((line) => wrapped(line))],
      advice.flatMap(({ toolset, lines: [first] }) => wrapped(`In ${toolset}, ${first}`, "- ")),
    ];
  });
  return blocks.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n");
}
