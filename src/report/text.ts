import { sum } from "../stats/sample.js";
import { abridged, oneLine, WIDTH, widthOf, wrapped } from "./columns.js";
import type { Cell, Table } from "./tables.js";
import type { Summary } from "./types.js";
import { partsOf, type View, viewOf } from "./view.js";

const GAP = 2;
const SHORTEST_LABEL = 12;
const STYLES = { bold: 1, worse: 31, better: 32 };

type Paint = (text: string, style: keyof typeof STYLES | undefined) => string;

export function renderText(summary: Summary, colour: boolean): string {
  const paint: Paint = (text, style) => (colour && style && text ? `\u001b[${STYLES[style]}m${text}\u001b[0m` : text);
  const fits = (table: Table): boolean => spareWidth(columnWidths(table)) >= 0;
  const blocks = partsOf(summary).flatMap((part) => blocksOf(viewOf(summary, part, fits), paint));
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function blocksOf(view: View, paint: Paint): string[][] {
  const bold = (text: string): string[] => wrapped(text).map((line) => paint(line, "bold"));
  return [
    [...bold(view.heading), ...view.preface.flatMap((line) => wrapped(line))],
    ...view.tables.map((table) => tableLines(table, paint)),
    view.footnotes.flatMap(({ mark, text }) => wrapped(text, `${mark} `)),
    view.facts.flatMap(({ toolset, lines }) => [...bold(toolset), ...lines.flatMap((line) => wrapped(line, "  ", 4))]),
    view.advice.flatMap(({ toolset, lines }) => [
      ...bold(`What to change in ${toolset}`),
      ...lines.flatMap((line) => wrapped(line, "  - ")),
    ]),
    bold(view.closing),
  ].filter((lines) => lines.length > 0);
}

function cellsOf({ header, rows }: Table): Cell[][] {
  return [header.map((text): Cell => ({ text })), ...rows].map((row) =>
    row.map((cell) => ({ ...cell, text: oneLine(cell.text) })),
  );
}

function columnWidths(table: Table): number[] {
  const rows = cellsOf(table);
  return table.header.map((_, column) => Math.max(...rows.map((row) => widthOf(row[column]?.text ?? ""))));
}

function spareWidth(widths: number[]): number {
  return WIDTH - sum(widths) - GAP * (widths.length - 1);
}

/** Labels give way where the table is too wide. */
function tableLines(table: Table, paint: Paint): string[] {
  const widths = columnWidths(table);
  const label = widths[0] ?? 0;
  widths[0] = Math.min(label, Math.max(SHORTEST_LABEL, label + spareWidth(widths)));
  return cellsOf(table).map((row, index) => {
    const cells = row.map((cell, column) => {
      const width = widths[column] ?? 0;
      const text = abridged(cell.text, width);
      const padding = " ".repeat(width - widthOf(text));
      const painted = paint(text, index === 0 ? "bold" : cell.verdict);
      return table.textColumns.includes(column) ? painted + padding : padding + painted;
    });
    return cells.join(" ".repeat(GAP)).trimEnd();
  });
}
