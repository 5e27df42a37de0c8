import { forMarkdown } from "../../base/escape.js";
import { cellText, type Table } from "./tables.js";
import type { Summary } from "./types.js";
import { partsOf, type View, viewOf, withCode } from "./view.js";

export function renderMarkdown(summary: Summary): string {
  return `${partsOf(summary)
    .flatMap((part) => blocksOf(viewOf(summary, part)))
    .join("\n\n")}\n`;
}

function blocksOf(view: View): string[] {
  return [
    `## ${markdownText(view.heading)}`,
    `**${markdownText(view.headline)}**`,
    ...view.details.map(markdownText),
    view.preface.map(markdownText).join(" "),
    ...view.tables.map(markdownTable),
    ...view.footnotes.map(({ mark, text }) => markdownText(`${mark} ${text}`)),
    ...markdownLists("Episodes", view.facts),
    ...markdownLists("What to change", view.advice),
  ];
}

/** A name such as "1. x" or "    x" must not open a list or a code block where it starts a line. */
export function markdownText(text: string): string {
  return withCode(text.trim(), forMarkdown, (name) => `\`${name}\``).replace(/^(\d+)([.)])(?= )/, "$1\\$2");
}

export function markdownLists(heading: string, lists: View["advice"]): string[] {
  const items = lists.flatMap(({ toolset, lines }) => [
    `- **${markdownText(toolset)}**`,
    ...lines.map((line) => `  - ${markdownText(line)}`),
  ]);
  return items.length === 0 ? [] : [`### ${heading}`, items.join("\n")];
}

export function markdownTable({ header, rows, textColumns }: Table): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const body = rows.map((row) =>
    row.map((cell) => {
      const words = markdownText(cellText(cell));
      return cell.verdict ? `**${words}**` : (cell.text.startsWith("  ") ? "&emsp;" : "") + words;
    }),
  );
  const rule = header.map((_, column) => (textColumns.includes(column) ? ":--" : "--:"));
  return [header.map(markdownText), rule, ...body].map(line).join("\n");
}
