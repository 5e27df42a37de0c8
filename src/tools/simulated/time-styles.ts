import type { Design, TimeStyle } from "./format.js";
import { type Edge, readIsoTimestamp, readPlainWords } from "./plain-words.js";

export type TimeReading = Date | { fault: "unreadable" | "wrong unit" };

interface Style {
  type: "integer" | "string";
  /** Ends the description of every time argument, and the error for a bad one. */
  hint: string;
  read(value: string | number, now: Date, edge: Edge): TimeReading | undefined;
  /** How results write a time. `read` accepts it back. */
  write(time: Date, now: Date): string | number;
  /** How the instructions tell the time. */
  clock(now: Date): string;
}

/** As seconds this is past the year 5000, and as milliseconds before 1974, so it parts the two units. */
const UNIT_BOUNDARY = 1e11;
const WRONG_UNIT = { fault: "wrong unit" } as const;

const NUMBER = String.raw`(\d+(?:\.\d+)?)`;
const part = (letter: string): string => `(?:${NUMBER}${letter})?`;
const ISO_DURATION = new RegExp(
  `^-?P(?=.)${[..."YMWD"].map(part).join("")}(?:T(?=\\d)${[..."HMS"].map(part).join("")})?$`,
  "i",
);
const DURATION_SECONDS = [365 * 86400, 30 * 86400, 7 * 86400, 86400, 3600, 60, 1];

export const TIME_STYLES: Record<TimeStyle, Style> = {
  "unix-seconds": {
    type: "integer",
    hint: "Unix time in seconds, as one whole number and not a sum.",
    read: (value) => (Number(value) >= UNIT_BOUNDARY ? WRONG_UNIT : new Date(Number(value) * 1000)),
    write: (time) => Math.floor(time.getTime() / 1000),
    clock: (now) => `${Math.floor(now.getTime() / 1000)} (Unix seconds)`,
  },
  "unix-milliseconds": {
    type: "integer",
    hint: "Unix time in milliseconds, as one whole number and not a sum.",
    read: (value) => {
      const count = Number(value);
      const anotherUnit = (count >= UNIT_BOUNDARY / 1000 && count < UNIT_BOUNDARY) || count >= UNIT_BOUNDARY * 1000;
      return anotherUnit ? WRONG_UNIT : new Date(count);
    },
    write: (time) => time.getTime(),
    clock: (now) => `${now.getTime()} (Unix milliseconds)`,
  },
  "iso-timestamps": {
    type: "string",
    hint: "ISO 8601 timestamp in UTC: YYYY-MM-DDTHH:MM:SSZ.",
    read: (value) => readIsoTimestamp(String(value)),
    write: isoSeconds,
    clock: isoSeconds,
  },
  "iso-durations": {
    type: "string",
    hint: "How long ago, as an ISO 8601 duration: PT30M, PT2H, P7D; PT0S is now. A longer one is earlier.",
    read: (value, now) => readIsoDuration(String(value), now),
    write: (time, now) => relative(time, now, writeIsoDuration),
    clock: isoSeconds,
  },
  natural: {
    type: "string",
    hint: 'In plain words: "30 minutes ago", "2 hours ago", "yesterday", "now".',
    read: (value, now, edge) => readPlainWords(String(value), now, edge),
    write: (time, now) => (time.getTime() === now.getTime() ? "now" : relative(time, now, writeWords)),
    clock: isoSeconds,
  },
};

export function resultTimeOf(design: Design): TimeStyle {
  return design.result_time ?? design.time;
}

export function readTime(style: TimeStyle, value: string | number, now: Date, edge: Edge): TimeReading {
  const reading = TIME_STYLES[style].read(value, now, edge);
  const failed = reading === undefined || (reading instanceof Date && Number.isNaN(reading.getTime()));
  return failed ? { fault: "unreadable" } : reading;
}

function isoSeconds(time: Date): string {
  return `${time.toISOString().slice(0, -5)}Z`;
}

function readIsoDuration(text: string, now: Date): Date | undefined {
  const parts = ISO_DURATION.exec(text.trim().replace(/ ago$/i, ""));
  if (parts === null) return undefined;
  const seconds = DURATION_SECONDS.reduce((sum, unit, index) => sum + unit * Number(parts[index + 1] ?? 0), 0);
  return new Date(now.getTime() - seconds * 1000);
}

type Span = [days: number, hours: number, minutes: number];

/** Rounds to a minute towards the past, so that a window that starts at a record's written time holds the record. */
function relative(time: Date, now: Date, write: (span: Span) => string): string {
  const age = Math.ceil((now.getTime() - time.getTime()) / 60_000);
  const size = Math.abs(age);
  const text = write([Math.floor(size / 1440), Math.floor(size / 60) % 24, size % 60]);
  return age < 0 ? `in ${text}` : `${text} ago`;
}

function writeIsoDuration([days, ...clock]: Span): string {
  const time = clock.map((amount, index) => (amount === 0 ? "" : `${amount}${"HM"[index]}`)).join("");
  return days === 0 ? `PT${time || "0S"}` : `P${days}D${time && `T${time}`}`;
}

function writeWords(span: Span): string {
  const words = ["day", "hour", "minute"].flatMap((unit, index) =>
    span[index] === 0 ? [] : [`${span[index]} ${unit}${span[index] === 1 ? "" : "s"}`],
  );
  return words.join(" ") || "0 minutes";
}
