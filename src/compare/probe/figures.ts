import { abridged, oneLine } from "../../base/columns.js";
import { plural } from "../../base/figures.js";
import type { Interval } from "../../base/stats/sample.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Bounded } from "./bounds.js";
import { moveName, type TaskLoss } from "./moves.js";

export const MEASURE_NAMES: Record<Measure, string> = { choice: "right first move", call: "right whole call" };

/** Bounds this close stand for one figure: batching alone moves a probability by a point or so. */
const RESOLUTION = 0.02;
const LONGEST_QUOTE = 80;

export function share(value: number): string {
  return `${(value * 100).toFixed(1)}%`;
}

/** In points, with its sign. */
export function signed(difference: number): string {
  const size = Math.abs(difference * 100).toFixed(1);
  return `${size === "0.0" ? "" : difference < 0 ? "-" : "+"}${size}`;
}

export function points(size: number): string {
  const figure = Number((size * 100).toPrecision(6));
  return `${figure} point${figure === 1 ? "" : "s"}`;
}

export function isRange({ low, high }: Interval): boolean {
  return high - low > RESOLUTION;
}

export function scoreText(score: Bounded): string {
  return isRange(score) ? `${share(score.low)} to ${share(score.high)}` : share(score.value);
}

export function changeText(change: Bounded): string {
  return `${isRange(change) ? `${signed(change.low)} to ${signed(change.high)}` : signed(change.value)} points`;
}

export function intervalText({ low, high }: Interval): string {
  return `[${signed(low)}, ${signed(high)}]`;
}

export function estimateNote(tasks: number): string {
  return `On ${plural(tasks, "task")} the call is estimated: one wording of free text, or one spacing of the JSON, stands for all.`;
}

export function quoted(prompt: string): string {
  return `"${abridged(oneLine(prompt), LONGEST_QUOTE)}"`;
}

export function wrongCallText({ text, reason }: NonNullable<TaskLoss["wrongCall"]>): string {
  return `likeliest mistake: ${abridged(oneLine(text), 2 * LONGEST_QUOTE)} (${reason})`;
}

export function lossText({ name, prompt, base, head, lostTo, wrongCall }: TaskLoss): string {
  const where = lostTo === undefined ? "" : `, lost to ${moveName(lostTo)}`;
  return `${name} ${quoted(prompt)}: ${share(base)} → ${share(head)}${where}${wrongCall ? `; ${wrongCallText(wrongCall)}` : ""}`;
}
