import { parseDuration } from "../base/duration.js";
import type { Range } from "./types.js";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** How far back a world has data. */
export const HISTORY = 14 * DAY;

/** The distance between a metric's points. */
export const METRIC_STEP = 5 * MINUTE;

/** A duration in whole seconds, since that is the finest time that every tool design can ask for. */
export function parseSpan(text: string): number | undefined {
  const span = parseDuration(text.trim());
  return span !== undefined && span >= SECOND && span % SECOND === 0 ? span : undefined;
}

/** `-40m`, `+5m`, `0m` or `-3h..-2h`. */
export function parseOffset(text: string): Range | undefined {
  return parseRange(text, (part) => {
    if (/^[+-]?0+[smhd]?$/.test(part)) return 0;
    const span = parseSpan(part.replace(/^[+-]/, ""));
    return span !== undefined && part.startsWith("-") ? -span : span;
  });
}

/** `20m ago` or `10m..3h ago`. */
export function parseAgo(text: string): Range | undefined {
  return parseRange(text.trim().replace(/ago$/i, ""), parseSpan);
}

function parseRange(text: string, parse: (part: string) => number | undefined): Range | undefined {
  const ends = text.split("..").map((part) => parse(part.trim()));
  if (ends.length > 2 || !ends.every((end) => end !== undefined)) return undefined;
  return { min: Math.min(...ends), max: Math.max(...ends) };
}

export function formatSpan(span: number): string {
  if (span >= DAY && span % DAY === 0) return `${span / DAY}d`;
  if (span >= HOUR && span % HOUR === 0) return `${span / HOUR}h`;
  return span >= MINUTE && span % MINUTE === 0 ? `${span / MINUTE}m` : `${span / SECOND}s`;
}
