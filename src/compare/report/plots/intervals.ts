import { scaleLinear } from "d3-scale";
import { percent, whole } from "../../../base/figures.js";
import type { Rate } from "../../../base/stats/rate.js";
import { differenceText, rateText } from "../figures.js";
import type { Comparison } from "../types.js";
import {
  dot,
  line,
  markClass,
  PLOT_WIDTH,
  plot,
  ROW_HEIGHT,
  roomFor,
  shortLabel,
  TOP,
  type Tone,
  text,
  xAxis,
} from "./svg.js";

interface Row extends Rate {
  label: string;
  figures: string;
  tone?: Tone;
}

interface Axis {
  name: string;
  domain: [number, number];
  tick(value: number): string;
  reference?: { value: number; label: string };
}

/** Differences between rates, of one metric or of one head. Only a verdict has a colour. */
export function forestPlot(title: string, comparisons: Comparison[], labelOf: (each: Comparison) => string): string {
  const rows = comparisons.map((comparison): Row => {
    const { difference, interval } = differenceText(comparison);
    const { low, high, verdict } = comparison;
    const tone = verdict === "unclear" ? undefined : verdict;
    const figures = `${difference} ${interval}${comparison.metric === "solved" ? ` ${verdict}` : ""}`;
    return { label: labelOf(comparison), value: comparison.difference, low, high, figures, tone };
  });
  const reach = Math.max(...rows.flatMap(({ low, high }) => [-low, high]));
  return intervalPlot(title, rows, {
    name: "difference in points, with its 95% interval",
    domain: [-reach, reach],
    tick: (value) => `${value > 0 ? "+" : ""}${Number((value * 100).toFixed(1))}`,
    reference: { value: 0, label: "no difference" },
  });
}

export function ratePlot(
  title: string,
  rates: { label: string; rate: Rate; tone?: Tone }[],
  { name = "solved", baseline }: { name?: string; baseline?: number } = {},
): string {
  const rows = rates.map(({ label, rate, tone }): Row => ({ ...rate, label, tone, figures: rateText(rate) }));
  return intervalPlot(title, rows, {
    name: `${name}, with its 95% interval`,
    domain: [0, 1],
    tick: (value) => `${whole(value * 100)}%`,
    reference: baseline === undefined ? undefined : { value: baseline, label: `guessing ${percent(baseline)}` },
  });
}

function intervalPlot(title: string, rows: Row[], { name, domain, tick, reference }: Axis): string {
  const left = roomFor(rows.map(({ label }) => shortLabel(label)));
  const right = PLOT_WIDTH - roomFor(rows.map(({ figures }) => figures));
  const x = scaleLinear(domain, [left, right]).nice(6);
  const bottom = TOP + ROW_HEIGHT * rows.length + 8;
  const ticks = x.ticks(6).map((value) => ({ x: x(value), label: tick(value) }));
  const marks = xAxis(ticks, bottom, name);
  if (reference) {
    marks.push(line(x(reference.value), TOP, x(reference.value), bottom, "reference"));
    marks.push(text(x(reference.value), TOP - 8, reference.label, { class: "note", "text-anchor": "middle" }));
  }
  for (const [index, { label, value, low, high, figures, tone }] of rows.entries()) {
    const y = TOP + 4 + ROW_HEIGHT * (index + 0.5);
    marks.push(text(16, y, shortLabel(label)), line(x(low), y, x(high), y, markClass(tone)), dot(x(value), y, tone));
    marks.push(text(right + 16, y, figures));
  }
  return plot(title, bottom, marks);
}
