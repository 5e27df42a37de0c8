import { stripVTControlCharacters } from "node:util";
import { formatSpan, HISTORY, MINUTE, SECOND } from "../times.js";
import type { Level, PastedLine } from "../types.js";
import { fromZero, readingsOf, spanOf } from "./clock.js";
import { levelOf } from "./levels.js";
import { groupRecords, type LogRecord, type TimedLine } from "./records.js";
import { anyStamp, hasDate, numericStamp, ownStamp, type Stamp, withoutStamp } from "./stamps.js";

/** A terminal's colours and a web page's no-break spaces would hide a timestamp or a level. A chat adds fences. */
export function splitLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .replace(/[\u00a0\u202f]/g, " ")
    .split(/\r\n|\r|\n/)
    .filter((line) => line.trim() !== "" && !/^```\w{0,20}$/.test(line.trim()));
}

/** The records of a log. They lose their stamps, which would contradict the world's clock. */
export function readLines(
  pasted: string[],
  event: { level?: Level | undefined; every?: number | undefined; evidence?: boolean | string | undefined },
  warn: (text: string) => void,
): PastedLine[] {
  const records = groupRecords(timed(joinPrettyJson(pasted), warn));
  const untimed = records.filter(({ time }) => time === undefined);
  const unlevelled = records.filter(({ level }) => level === undefined);
  const some = (found: LogRecord[], what: string): string =>
    `No ${what} can be read in ${found.length} of ${records.length} pasted records, such as "${found[0]?.lines[0]?.slice(0, 80)}".`;
  if (untimed.length === records.length && untimed.length > 0 && event.every === undefined) {
    const fix = 'Start each with a time such as 2026-01-31T09:05:00Z, or give "every".';
    warn(`${some(untimed, "time")} They are put ${formatSpan(SECOND)} apart, as they are written. ${fix}`);
  } else if (untimed.length > 0 && untimed.length < records.length) {
    warn(`${some(untimed, "time")} Each gets the time of the record before it.`);
  }
  if (unlevelled.length > 0 && event.level === undefined) {
    warn(`${some(unlevelled, "level")} They count as info. To set one for the whole block, give "level".`);
  }

  let latest = records.find(({ time }) => time !== undefined)?.time;
  return fromZero(
    records.map(({ lines, time, level }, index) => {
      const message = lines.join("\n");
      latest = time ?? latest;
      return {
        offset: latest ?? index * (event.every ?? SECOND),
        level: event.level ?? level ?? "info",
        message,
        evidence: typeof event.evidence === "string" ? message.includes(event.evidence) : event.evidence === true,
      };
    }),
  );
}

/** An object that `jq` has spread over several lines. */
function joinPrettyJson(lines: string[]): string[] {
  const joined: string[] = [];
  let opened = -1;
  for (const line of lines) {
    if (line === "{") opened = joined.length;
    else if (!/^[\s}]/.test(line)) opened = -1;
    joined.push(line);
    if (opened < 0 || !line.startsWith("}")) continue;
    const parts = joined.splice(opened).map((part) => part.trim());
    joined.push(parts.join(""));
    opened = -1;
  }
  return joined;
}

function timed(lines: string[], warn: (text: string) => void): TimedLine[] {
  const stamps = stampsOf(lines);
  const [{ order, times }, ...others] = readingsOf(stamps.map((stamp) => stamp?.parts));
  const span = (each: typeof times): number => spanOf(each.filter((time) => time !== undefined));
  // Only distances count, and a reading that outlasts a world's history is no rival.
  if (others.some((other) => span(other.times) !== span(times) && span(other.times) <= HISTORY)) {
    warn(`The pasted dates are ambiguous, and are read with the ${order}. Write them like 2026-01-31.`);
  }
  return lines.map((line, index) => {
    const [stamp, time] = [stamps[index], times[index]];
    return stamp === undefined || time === undefined ? { text: line } : { text: withoutStamps(line, stamp), time };
  });
}

/** Looser signs of a time count only where no line has a plain stamp, and most lines show the same sign. */
function stampsOf(lines: string[]): (Stamp | undefined)[] {
  const own = lines.map(ownStamp);
  if (own.some((stamp) => stamp && !stamp.doubtful)) return own.map((stamp) => (stamp?.doubtful ? undefined : stamp));
  if (own.some(Boolean)) return own;
  const starts = lines.filter((line) => !/^\s/.test(line)).length;
  for (const find of [numericStamp, anyStamp]) {
    const stamps = lines.map(find);
    const times = readingsOf(stamps.map((stamp) => stamp?.parts))[0].times.filter((time) => time !== undefined);
    if (times.length > Math.max(1, starts / 2) && spanOf(times) <= HISTORY) return stamps;
  }
  return own;
}

/** A program's own stamp often follows that of the runtime that collected its output, perhaps in another zone. */
function withoutStamps(line: string, stamp: Stamp): string {
  const rest = withoutStamp(line, stamp);
  const second = ownStamp(rest) ?? (rest.startsWith('{"log":') ? anyStamp(rest) : undefined);
  if (second === undefined || (!hasDate(second) && levelOf(rest.slice(0, second.start)) !== undefined)) return rest;
  const [a = 0, b = Infinity] = readingsOf([stamp.parts, second.parts])[0].times;
  const apart = Math.abs(a - b) + 2 * SECOND;
  return apart < 15 * 60 * MINUTE && apart % (15 * MINUTE) <= 4 * SECOND ? withoutStamp(rest, second) : rest;
}
