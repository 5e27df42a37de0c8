import { oneLine, widthOf } from "./columns.js";

export const COLUMN_GAP = 2;

interface TableStyle {
  /** The columns of words, which stand to the left. The others hold figures, and stand to the right. */
  textColumns?: number[] | "all";
  /** Adds colour, which takes no width. */
  paint?(text: string, row: number, column: number): string;
}

export function columnWidths(rows: string[][]): number[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, widthOf(oneLine(cell)));
  }
  return widths;
}

/** Lines up rows for a terminal. No cell can break its line. */
export function textTable(rows: string[][], { textColumns = [0], paint }: TableStyle = {}): string[] {
  const widths = columnWidths(rows);
  return rows.map((row, index) => {
    const cells = row.map(oneLine).map((text, column) => {
      const padding = " ".repeat((widths[column] ?? 0) - widthOf(text));
      const painted = paint?.(text, index, column) ?? text;
      return textColumns === "all" || textColumns.includes(column) ? painted + padding : padding + painted;
    });
    return cells.join(" ".repeat(COLUMN_GAP)).trimEnd();
  });
}
