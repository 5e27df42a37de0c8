import { abridged, oneLine, WIDTH, wrapped } from "../../base/columns.js";
import { sum } from "../../base/stats/sample.js";
import { COLUMN_GAP, columnWidths, textTable } from "../../base/table.js";
import { cellText, type Table } from "./tables.js";
import type { Summary } from "./types.js";
import { partsOf, type View, viewOf } from "./view.js";

const SHORTEST_LABEL = 12;
const STYLES = { bold: 1, worse: 31, better: 32 };

type Paint = (text: string, style: keyof typeof STYLES | undefined) => string;

export function painter(colour: boolean): Paint {
  return (text, style) => (colour && style && text ? `\u001b[${STYLES[style]}m${text}\u001b[0m` : text);
}

export function renderText(summary: Summary, colour: boolean): string {
  const paint = painter(colour);
  const fits = (table: Table): boolean => spareWidth(columnWidths(textsOf(table))) >= 0;
  const blocks = partsOf(summary).flatMap((part) => blocksOf(viewOf(summary, part, fits), paint));
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function blocksOf(view: View, paint: Paint): string[][] {
  const bold = (text: string): string[] => wrapped(text).map((line) => paint(line, "bold"));
  return [
    bold(view.heading),
    [...bold(view.headline), ...view.details.flatMap((line) => wrapped(line))],
    view.preface.flatMap((line) => wrapped(line)),
    ...view.tables.map((table) => tableLines(table, paint)),
    view.footnotes.flatMap(({ mark, text }) => wrapped(text, `${mark} `)),
    view.facts.flatMap(({ toolset, lines }) => [...bold(toolset), ...lines.flatMap((line) => wrapped(line, "  ", 4))]),
    view.advice.flatMap(({ toolset, lines }) => [
      ...bold(`What to change in ${toolset}`),
      ...lines.flatMap((line) => wrapped(line, "  - ")),
    ]),
    // A terminal has scrolled past the opening by now.
    bold(view.headline),
  ].filter((lines) => lines.length > 0);
}

function textsOf({ header, rows }: Table): string[][] {
  return [header, ...rows.map((row) => row.map(cellText))];
}

function spareWidth(widths: number[]): number {
  return WIDTH - sum(widths) - COLUMN_GAP * (widths.length - 1);
}

/** Labels give way where the table is too wide. */
export function tableLines(table: Table, paint: Paint): string[] {
  const widths = columnWidths(textsOf(table));
  const room = Math.max(SHORTEST_LABEL, (widths[0] ?? 0) + spareWidth(widths));
  const rows = textsOf(table).map(([label = "", ...cells]) => [abridged(oneLine(label), room), ...cells]);
  return textTable(rows, {
    textColumns: table.textColumns,
    paint: (text, row, column) => paint(text, row === 0 ? "bold" : table.rows[row - 1]?.[column]?.verdict),
  });
}
