import { scaleLinear } from "d3-scale";
import { percent, whole } from "../../../base/figures.js";
import { groupBy } from "../../../base/lists.js";
import type { Rate } from "../../../base/stats/rate.js";
import { NEGLIGIBLE } from "../../../base/stats/verdict.js";
import { differenceText } from "../figures.js";
import { METRICS } from "../metrics.js";
import type { Comparison } from "../types.js";
import {
  dot,
  element,
  type Header,
  line,
  MARGIN,
  markClass,
  PLOT_WIDTH,
  plot,
  roomFor,
  shortLabel,
  type Tone,
  text,
  ticksOf,
  X_AXIS_HEIGHT,
  xAxis,
} from "./svg.js";

const ROW_HEIGHT = 22;
const TONES = { better: "better", worse: "worse", negligible: "accent", unclear: undefined } as const;

interface Row extends Rate {
  label: string;
  figures: string;
  tone?: Tone;
}

interface Group {
  heading?: string;
  rows: Row[];
}

interface Axis {
  name: string;
  domain: [number, number];
  tick(value: number): string;
  reference?: number;
  /** Shaded on either side of zero. */
  band?: number;
}

/** Each tool set's differences from the base, in the rates that have a verdict. Only a clear one has a colour. */
export function forestPlot(comparisons: Comparison[], base: string): string {
  const rates = comparisons.filter(({ metric, finding }) => finding && METRICS[metric].kind !== "count");
  const rowOf = (comparison: Comparison): Row => {
    const { metric, difference: value, low, high, finding = "unclear" } = comparison;
    const figures = `${differenceText(comparison).difference} ${finding}`;
    return { label: METRICS[metric].label, value, low, high, figures, tone: TONES[finding] };
  };
  const groups = [...groupBy(rates, ({ head }) => head)].map(([heading, own]) => ({ heading, rows: own.map(rowOf) }));
  const ends = [-2 * NEGLIGIBLE, 2 * NEGLIGIBLE, ...rates.flatMap(({ low, high }) => [low, high])];
  const header = {
    title: `Differences from ${shortLabel(base)}`,
    note: "Lines are 95% intervals. The shaded band is negligible. A verdict also allows for the number of comparisons.",
  };
  return intervalPlot(header, groups, {
    name: "points",
    domain: [Math.min(...ends), Math.max(...ends)],
    tick: (value) => `${value > 0 ? "+" : ""}${Number((value * 100).toFixed(1))}`,
    reference: 0,
    band: NEGLIGIBLE,
  });
}

export function ratePlot(
  title: string,
  rates: { label: string; rate: Rate; tone?: Tone }[],
  { name = "solved", note, baseline }: { name?: string; note?: string; baseline?: number } = {},
): string {
  const rows = rates.map(({ label, rate, tone }): Row => ({ ...rate, label, tone, figures: percent(rate.value) }));
  const guessing = baseline === undefined ? undefined : `The dashed line is guessing: ${percent(baseline)}.`;
  const notes = ["Lines are 95% intervals.", note, guessing].filter(Boolean);
  return intervalPlot({ title, note: notes.join(" ") }, [{ rows }], {
    name,
    domain: [0, 1],
    tick: (value) => `${whole(value * 100)}%`,
    reference: baseline,
  });
}

function intervalPlot(header: Header, groups: Group[], { name, domain, tick, reference, band }: Axis): string {
  const all = groups.flatMap(({ rows }) => rows);
  if (all.length === 0) return "";
  const left = roomFor(all.map(({ label }) => shortLabel(label)));
  const right = PLOT_WIDTH - roomFor(all.map(({ figures }) => figures));
  const x = scaleLinear(domain, [left, right]);
  const ticks = ticksOf(x, tick);
  const marks: string[] = [];
  let bottom = 0;
  for (const { heading, rows } of groups) {
    if (heading !== undefined) marks.push(text(MARGIN, bottom + 14, shortLabel(heading, 48), { "font-weight": 600 }));
    const top = bottom + (heading === undefined ? 0 : 26);
    bottom = top + ROW_HEIGHT * rows.length;
    if (band) {
      marks.push(
        element("rect", { x: x(-band), y: top, width: x(band) - x(-band), height: bottom - top, class: "band" }),
      );
    }
    marks.push(...ticks.map((each) => line(each.x, top, each.x, bottom, "rule")));
    if (reference !== undefined) marks.push(line(x(reference), top, x(reference), bottom, "reference"));
    for (const [index, { label, value, low, high, figures, tone }] of rows.entries()) {
      const y = top + ROW_HEIGHT * (index + 0.5);
      marks.push(text(MARGIN, y, shortLabel(label), heading === undefined ? {} : { class: "note" }));
      marks.push(
        line(x(low), y, x(high), y, markClass(tone)),
        dot(x(value), y, tone),
        text(right + MARGIN, y, figures),
      );
    }
  }
  return plot(header, bottom + X_AXIS_HEIGHT, [...marks, ...xAxis(ticks, bottom, name)]);
}
