import { scaleLinear } from "d3-scale";
import { whole } from "../../../base/figures.js";
import type { Interval } from "../../../base/stats/sample.js";
import { overflowsMore } from "../overflow.js";
import type { Arm } from "../types.js";
import {
  dot,
  line,
  markClass,
  PLOT_WIDTH,
  plot,
  roomFor,
  shortLabel,
  text,
  ticksOf,
  X_AXIS_HEIGHT,
  xAxis,
} from "./svg.js";

const LEFT = 56;
const TOP = 6;
const LABEL_HEIGHT = 17;

/**
 * The arms that solve something, and that no other beats on success or tokens while matching on both.
 * It reads the figures, and is no test.
 */
export function unbeaten(arms: Arm[]): Arm[] {
  const points = pointsOf(arms).filter(({ value }) => value > 0);
  const beats = (a: Point, b: Point): boolean =>
    a.value >= b.value &&
    !overflowsMore(a.arm, b.arm) &&
    (overflowsMore(b.arm, a.arm) || (a.tokens <= b.tokens && (a.value > b.value || a.tokens < b.tokens)));
  return points.filter((point) => !points.some((other) => beats(other, point))).map(({ arm }) => arm);
}

type Point = NonNullable<Arm["solved"]> & { arm: Arm; tokens: number };

function pointsOf(arms: Arm[]): Point[] {
  return arms.flatMap((arm) => (arm.solved && arm.tokens ? [{ ...arm.solved, arm, tokens: arm.tokens.total }] : []));
}

export function tradeOffPlot(arms: Arm[]): string {
  const best = unbeaten(arms);
  const marks = pointsOf(arms).map(({ arm, ...point }) => ({
    ...point,
    name: arm.toolset,
    filled: best.includes(arm),
  }));
  const estimated = arms.some((arm) => arm.tokens?.totalEstimated) ? " (estimated)" : "";
  const note =
    "Up and to the left is best. Filled: no other tool set has a better figure in both. Lines are 95% intervals.";
  return successPlot(marks, { title: "Solved against tokens", note, axis: `tokens an episode${estimated}` });
}

interface Mark extends Interval {
  name: string;
  value: number;
  tokens: number;
  filled: boolean;
}

/** Success against tokens. The names stand in a column, since designs that differ in one factor lie close together. */
export function successPlot(
  marks: Mark[],
  { title, note, axis, from = 0 }: { title: string; note?: string; axis: string; from?: number },
): string {
  const points = marks.toSorted((a, b) => b.value - a.value || a.tokens - b.tokens);
  if (points.length === 0) return "";
  const right = PLOT_WIDTH - roomFor(points.map(({ name }) => shortLabel(name))) - 10;
  const bottom = TOP + Math.max(200, 1.6 * LABEL_HEIGHT * points.length);
  const costs = points.map(({ tokens }) => tokens);
  const x = scaleLinear([0.9 * Math.min(...costs), 1.05 * Math.max(...costs) + 10], [LEFT, right]);
  const y = scaleLinear([from, Math.max(0.1, ...points.map(({ high }) => high))], [bottom, TOP]).nice(5);
  const ticks = ticksOf(x, whole);
  const rules = y
    .ticks(5)
    .flatMap((value) => [
      line(LEFT, y(value), right, y(value), "rule"),
      text(LEFT - 8, y(value), `${whole(value * 100)}%`, { class: "note", "text-anchor": "end" }),
    ]);
  let above = Number.NEGATIVE_INFINITY;
  const layers = points.map(({ name, filled, value, low, high, tokens }, index) => {
    const lowest = bottom - LABEL_HEIGHT * (points.length - 1 - index);
    above = Math.min(lowest, Math.max(y(value), above + LABEL_HEIGHT));
    const tone = filled ? "accent" : undefined;
    return {
      behind: [
        line(x(tokens), y(value), right + 14, above, "reference"),
        `<g opacity="0.35">${line(x(tokens), y(low), x(tokens), y(high), markClass(tone))}</g>`,
        text(right + 20, above, shortLabel(name)),
      ],
      front: dot(x(tokens), y(value), tone),
    };
  });
  return plot({ title, note }, bottom + X_AXIS_HEIGHT, [
    ...ticks.map((tick) => line(tick.x, TOP, tick.x, bottom, "rule")),
    ...xAxis(ticks, bottom, axis),
    ...rules,
    ...layers.flatMap(({ behind }) => behind),
    ...layers.map(({ front }) => front),
  ]);
}
