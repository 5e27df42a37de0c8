import { HISTORY, HOUR, MINUTE, SECOND } from "../times.js";
import type { Range } from "../types.js";
import { between, fraction, type Key, mix } from "./random.js";

/** A Thursday afternoon. */
export const NOW = Date.UTC(2026, 2, 12, 14, 30);
export const EARLIEST = NOW - HISTORY;

/** `[start, end)` in Unix milliseconds. */
export interface Window {
  start: number;
  end: number;
}

export function defaultStart(end: number): number {
  return Math.min(end, NOW) - HOUR;
}

export const ALL_TIME: Window = { start: EARLIEST, end: NOW + 1 };

/** Rising times, computed on demand. */
export interface Series {
  size: number;
  timeAt(index: number): number;
}

export function timeIn(key: Key, { min, max }: Range): number {
  return between(key, min / SECOND, max / SECOND) * SECOND;
}

/** Once at `start`, and then about `every` so often while it `lasts`. */
export function recurring(key: Key, start: number, { every, lasts }: { every?: number; lasts?: number }): Series {
  if (every === undefined) return { size: 1, timeAt: () => start };
  const timeAt = (index: number): number =>
    index === 0 ? start : start + index * every + Math.floor((fraction(mix(key, index)) * every) / 2 / SECOND) * SECOND;
  const end = Math.min(start + (lasts ?? Number.POSITIVE_INFINITY), ALL_TIME.end);
  return { size: firstFrom({ size: Math.ceil((end - start) / every), timeAt }, end), timeAt };
}

/** What has been going on since the data began. */
export function background(key: Key, every: number): Series {
  return recurring(key, EARLIEST + timeIn(mix(key, -1), { min: 0, max: every }), { every });
}

function firstFrom({ size, timeAt }: Series, time: number): number {
  let [low, high] = [0, size];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeAt(middle) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The indices `[from, to)` that fall in a window. */
export function within(series: Series, { start, end }: Window): [from: number, to: number] {
  return [firstFrom(series, start), firstFrom(series, end)];
}

export function extent(series: Series): Window {
  return { start: series.timeAt(0), end: series.timeAt(series.size - 1) };
}

/** The whole minute that holds a time: the narrowest window that every time style can name. */
export function minuteOf(time: number): { start: Date; end: Date } {
  const start = Math.min(Math.floor(time / MINUTE) * MINUTE, NOW - MINUTE);
  return { start: new Date(start), end: new Date(start + MINUTE) };
}
