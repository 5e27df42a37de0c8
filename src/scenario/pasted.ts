import { stripVTControlCharacters } from "node:util";
import { HOUR, MINUTE, SECOND } from "./times.js";
import type { Level, PastedLine, PointsEvent } from "./types.js";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH = `(?<month>${MONTHS.join("|")})`;
// A comma starts a fraction in Python's logs, and the value in a line of CSV.
const FRACTION = String.raw`(?:\.\d{1,9}|,\d{1,9}(?=[\sZ+\]-]))?`;
const CLOCK = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)${FRACTION})?`;
const ZONE = String.raw`(?:Z| UTC| GMT| ?(?<sign>[+-])(?<zoneHour>\d\d):?(?<zoneMinute>\d\d)(?=[\s\],;"]))?`;
const ISO = String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]${CLOCK}${ZONE}`;

/** ISO 8601 as Postgres and nginx's error log also write it, syslog, an access log, Redis, and JSON or logfmt. */
const STAMPS = [
  String.raw`^["[]?${ISO}["\]]? ?`,
  String.raw`^${MONTH} {1,2}(?<day>\d\d?) ${CLOCK} ?`,
  String.raw`\[(?<day>\d\d)/${MONTH}/(?<year>\d{4}):${CLOCK}${ZONE}\] ?`,
  String.raw`(?<=^\d{1,7}:[A-Z] )(?<day>\d\d) ${MONTH} (?<year>\d{4}) ${CLOCK} ?`,
  `(?<=^|[{, ])"?@?(?:timestamp|time|ts)"?[=:] ?"?${ISO}"?,? ?`,
].map((source) => new RegExp(source));

/** Syslog writes no year. A leap year has every date. */
const ANY_YEAR = 2000;

const LEVEL_WORD = "fatal|panic|critical|crit|emerg|error|warning|warn|debug|info";
/** In capitals anywhere, or in lower case after a bracket or the word `level`. */
const LEVEL = new RegExp(String.raw`\b(${LEVEL_WORD.toUpperCase()})\b|(?:\[|level[=":\s]{1,4})(${LEVEL_WORD})\b`);

/** Takes the timestamp out of a line, since it would contradict the world's clock. */
function unstamp(line: string, year = ANY_YEAR): { time?: number; rest: string } {
  for (const stamp of STAMPS) {
    const parts = stamp.exec(line)?.groups;
    if (parts === undefined) continue;
    const part = (name: string): number => Number(parts[name] ?? 0);
    const named = MONTHS.indexOf(parts.month ?? "");
    const zone = (parts.sign === "-" ? -1 : 1) * (part("zoneHour") * 60 + part("zoneMinute"));
    const day = Date.UTC(part("year") || year, named < 0 ? part("month") - 1 : named, part("day"));
    const time = day + part("hour") * HOUR + (part("minute") - zone) * MINUTE + part("second") * SECOND;
    return { time, rest: line.replace(stamp, "") };
  }
  return { rest: line };
}

function levelOf(line: string): Level {
  const word = LEVEL.exec(line);
  const found = (word?.[1] ?? word?.[2] ?? "").toLowerCase();
  if (/^(fatal|panic|crit|emerg)/.test(found)) return "fatal";
  if (found.startsWith("warn")) return "warn";
  return found === "error" || found === "debug" ? found : "info";
}

/** Text copied from a terminal brings its colours along, which would hide a timestamp or a level. */
export function splitLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .split(/\r\n|\r|\n/)
    .filter((line) => line.trim() !== "");
}

/** Moves the earliest to zero. */
function fromZero<T extends { offset: number }>(items: T[]): T[] {
  const sorted = items.toSorted((a, b) => a.offset - b.offset);
  const first = sorted[0]?.offset ?? 0;
  return sorted.map((item) => ({ ...item, offset: item.offset - first }));
}

/** Among stamped lines, one without a stamp continues the line before it. With no stamps, lines are `every` apart. */
export function readLines(
  lines: string[],
  event: { level?: Level | undefined; every?: number | undefined; evidence?: boolean | string | undefined },
): PastedLine[] {
  const overNewYear = lines.some((line) => line.startsWith("Dec "));
  const unstamped = lines.map((line) => unstamp(line, ANY_YEAR + Number(overNewYear && line.startsWith("Jan "))));
  let latest = unstamped.find(({ time }) => time !== undefined)?.time;
  return fromZero(
    unstamped.map(({ time, rest }, index) => {
      latest = time ?? latest;
      return {
        offset: latest ?? index * (event.every ?? SECOND),
        level: event.level ?? levelOf(rest),
        message: rest,
        evidence: typeof event.evidence === "string" ? rest.includes(event.evidence) : event.evidence === true,
      };
    }),
  );
}

/** Lines of a timestamp (as in a log, or Unix seconds or milliseconds) and a value; else the first that is not. */
export function readPoints(lines: string[]): PointsEvent["points"] | string {
  const points: PointsEvent["points"] = [];
  const hasHeader = lines.length > 1 && /^["\s]*(time|date)/i.test(lines[0] ?? "");
  for (const line of lines.slice(hasHeader ? 1 : 0)) {
    const unix = /^(\d{10})(?:\.?\d{1,3})?(?=[\s,;])/.exec(line.trim());
    const { time, rest } = unix
      ? { time: Number(unix[1]) * SECOND, rest: line.trim().slice(unix[0].length) }
      : unstamp(line.trim());
    const written = rest.replace(/^[\s,;"]+|"$/g, "");
    if (time === undefined || written === "" || !Number.isFinite(Number(written))) return line;
    points.push({ offset: time, value: Number(written) });
  }
  return fromZero(points);
}
