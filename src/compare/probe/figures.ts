import { abridged, oneLine } from "../../base/columns.js";
import type { Interval } from "../../base/stats/sample.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Bounded } from "./bounds.js";
import { moveName, type TaskLoss } from "./moves.js";

export const MEASURE_NAMES: Record<Measure, string> = { choice: "right first move", call: "right whole call" };

/** Bounds that are further apart than this are shown. */
const VISIBLE_GAP = 0.005;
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

export function scoreText({ value, low, high }: Bounded): string {
  return high - low > VISIBLE_GAP ? `${share(low)} to ${share(high)}` : share(value);
}

export function changeText({ value, low, high }: Bounded): string {
  return `${high - low > VISIBLE_GAP ? `${signed(low)} to ${signed(high)}` : signed(value)} points`;
}

export function intervalText({ low, high }: Interval): string {
  return `[${signed(low)}, ${signed(high)}]`;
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
