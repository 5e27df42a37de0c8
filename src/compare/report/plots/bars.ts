import { widthOf } from "../../../base/columns.js";
import { forXml } from "../../../base/escape.js";
import { element, MARGIN, PLOT_WIDTH, plot, type Swatch, shortLabel, text, widthFor } from "./svg.js";

const ROW_HEIGHT = 50;
const BAR_HEIGHT = 22;

export interface Part extends Swatch {
  /** Whether the fill needs white text. */
  dark: boolean;
}

interface Bar {
  label: string;
  /** Stands opposite the label. */
  total: string;
  /** One for each part. */
  values: number[];
}

interface Bars {
  title: string;
  note: string;
  parts: Part[];
  /** The value of a bar that fills the plot. */
  longest: number;
  format(value: number): string;
}

/** Each name has a line of its own, so that the bars get the whole width. */
export function stackedBars(bars: Bar[], { title, note, parts, longest, format }: Bars): string {
  if (bars.length === 0) return "";
  const scale = (PLOT_WIDTH - 2 * MARGIN) / longest;
  const marks = bars.flatMap(({ label, total, values }, row) => {
    const y = row * ROW_HEIGHT + 20;
    let x = MARGIN;
    const segments = parts.flatMap(({ name, fill, dark }, index) => {
      const value = values[index] ?? 0;
      const [start, width, figure] = [x, value * scale, format(value)];
      x += width;
      if (value === 0) return [];
      const box = { x: start, y, width, height: BAR_HEIGHT, fill, class: "segment" };
      const style = { class: dark ? "on-dark" : "on-light", "text-anchor": "middle" };
      return [
        element("rect", box, element("title", {}, forXml(`${name}: ${figure}`))),
        ...(widthFor(figure) + 6 < width ? [text(start + width / 2, y + BAR_HEIGHT / 2, figure, style)] : []),
      ];
    });
    return [
      text(MARGIN, y - 11, shortLabel(label, 50 - widthOf(total))),
      text(PLOT_WIDTH - MARGIN, y - 11, total, { class: "note", "text-anchor": "end" }),
      ...segments,
    ];
  });
  return plot({ title, note, legend: parts }, bars.length * ROW_HEIGHT - 6, marks);
}
