// Finds the timestamp in a line. No pattern in this folder has an unbounded repeat, so that reading takes linear time.

import { levelOf } from "./levels.js";
import { nestingOf } from "./nesting.js";

export const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** Hours east of UTC. A name with several meanings does no harm, since only distances between lines count. */
// biome-ignore format: a table
export const ZONES: Record<string, number> = {
  Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, IST: 5.5, SGT: 8, HKT: 8,
  JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13, BRT: -3, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6,
  PST: -8, PDT: -7,
};

/** The named groups of the pattern that matched. `first`, `middle` and `last` are a date in an unknown order. */
export type StampParts = Partial<Record<string, string>>;

export interface Stamp {
  parts: StampParts;
  /** What to cut from the line: the stamp with its key, quotes or brackets. */
  start: number;
  end: number;
  /** It may as well be a date in a message, so it counts only in a block that has no better. */
  doubtful?: boolean;
}

const MONTH = `(?<month>${MONTHS.flatMap((m) => [m.charAt(0).toUpperCase() + m.slice(1), m.toUpperCase()]).join("|")})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\\.?`;
const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?";
const OFFSET = String.raw`(?<sign>[+-])(?<zoneHour>0\d|1[0-4])(?::?(?<zoneMinute>00|30|45))?(?![\d.])`;
// After a space, `-10` is more likely a value than a zone.
const ZONE = String.raw`(?:(?: ?(?:UTC|GMT)| (?=[+-]\d\d:?\d\d[\s\],;"|]|\+\d\d ))?${OFFSET})?(?: ?(?<zone>${Object.keys(ZONES).join("|")})\b)?`;
const BETWEEN = String.raw`(?:::|[T_:;\t-]|,? {1,2}(?:[-@] |at )?|,)`;
const YMD = String.raw`(?<year>\d{4})[-/.年](?<month>\d\d?)[-/.月](?<day>\d\d?)日?`;
const ANY_ORDER = String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<middle>\d\d?)\k<mark>(?<last>\d{4}|\d\d)`;

/** `afterFraction` tells a decimal comma in the seconds from the comma of a CSV file. */
function formsWith(afterFraction: string): string[] {
  const seconds = String.raw`(?<second>[0-6]\d)(?:(?:\.|,(?=\d{3,9}${afterFraction})|:(?=\d{3}\b))(?<fraction>\d{1,9}))?`;
  const clock = String.raw`(?<hour>[0-2]?\d):(?<minute>[0-5]\d)(?::${seconds})?(?!\d)(?:\s?(?<half>[AP]M|[ap]m)\b)?${ZONE}`;
  return [
    // `grep -n` puts a line's number before it.
    String.raw`(?<=^|[^A-Za-z\d])(?<!\d[./])${WEEKDAY}${YMD}${BETWEEN}${clock}`,
    // DB2, and Hadoop's file system
    String.raw`${YMD}[ -](?<hour>[0-2]\d)\.(?<minute>[0-5]\d)\.${seconds}`,
    String.raw`(?<=^)(?<year>[0-3]\d)(?<month>[01]\d)(?<day>[0-3]\d) (?<hour>[0-2]\d)(?<minute>[0-5]\d)${seconds}(?= )`,
    String.raw`(?<year>20\d\d)(?<month>[01]\d)(?<day>[0-3]\d)[T _-](?<hour>[0-2]\d):?(?<minute>[0-5]\d):?${seconds}${ZONE}`,
    String.raw`${WEEKDAY}(?<day>\d\d?)[-/ ]${MONTH}(?:[-/ ](?<year>\d{4}|\d\d(?= )))?${BETWEEN}${clock}`,
    String.raw`(?<year>\d{4})[-/ ]${MONTH}[-/ ](?<day>\d\d?)${BETWEEN}${clock}`,
    String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})${BETWEEN}${clock}`,
    // Syslog, and C's ctime
    String.raw`${WEEKDAY}${MONTH}[ -]{1,2}(?<day>\d\d?)${BETWEEN}${clock}(?: (?<year>(?:19|20)\d\d)(?=[\]:,"]| |$))?`,
    `${ANY_ORDER}${BETWEEN}${clock}`,
    // Android, and MySQL before 5.7
    String.raw`(?<month>[01]\d)[-/.](?<day>[0-3]\d) ${clock}`,
    String.raw`(?<year>\d\d)(?<month>[01]\d)(?<day>[0-3]\d) {1,2}${clock}`,
    // klog and glog, whose level's letter stays
    String.raw`(?<=(?:^|[\s"])[IWEF])(?<year>(?:20)?\d\d)?(?<month>[01]\d)(?<day>[0-3]\d) ${clock}`,
    // A clock alone, unless it follows a date that we cannot read and would leave in the line.
    String.raw`(?<=^|[\s[(|"=])(?<!\d )(?=\d\d?:\d\d:\d\d(?!:\w\w\b)|\d\d?:\d\d\s?[AP]M)${clock}`,
  ];
}

/** A form starts a word, unless it says itself what comes before it. */
function compile(forms: string[]): RegExp[] {
  return forms.map((form) => new RegExp(form.startsWith("(?<=") ? form : String.raw`(?<![A-Za-z\d]|\d[.:/])${form}`));
}

const EPOCH = String.raw`(?<epoch>1\.\d{1,18}[eE]\+?0?9|\d{10}(?:\d{3}){0,3}(?:\.\d{1,9})?)(?![\w.])`;
const IN_LOGS = compile(formsWith(String.raw`(?![\d.])`));
const IN_TABLES = compile([
  ...formsWith(String.raw`(?:[;\t|"Z]| {1,9}-?\d)`),
  String.raw`(?<=^[\s["|]{0,9}|@ ?)${EPOCH}`,
  String.raw`${YMD}(?![\d:T])`,
  String.raw`(?<=^[\s"|]{0,9})(?=\d\d?:\d\d[\s,;"|])(?<hour>[0-2]?\d):(?<minute>[0-5]\d)`,
  String.raw`${ANY_ORDER}(?![\d:T])`,
]);
/** Graphite and Prometheus end a row with its time. */
const LAST_IN_ROW = new RegExp(String.raw`(?<=^[A-Za-z]\S{0,400} \S{1,40} )(?=1[3-9])${EPOCH}$`);
const AS_VALUE = [...IN_LOGS, new RegExp(`^(?=1)${EPOCH}`)];
/** Unix time as Squid, Nagios and auditd write it, and the kernel's seconds since it started. */
const NUMBERS = [
  String.raw`(?<=^\[?|audit\()(?=1[3-9])${EPOCH}`,
  String.raw`(?<=(?:^|: )\[) {0,9}(?<uptime>\d{1,9}\.\d{3,9})(?=\])`,
].map((form) => new RegExp(form));

const TIME_KEY =
  /(?<=^|[{,\s])["']?(?:[@_]{0,2}(?:(?:source_)?realtime_|event_?|log_?)?(?:timestamp|time|ts|t|datetime|date|dt)|asctime|created|time_?(?:millis|ms|local|iso8601|unix_?nano)|start_?(?:time|utc))["']? ?[=:] ?(?<wrapped>\{ ?"\$date" ?: ?)?["']?/gi;
/** These name the time of an order or a job as often as that of the record. */
const DOUBTFUL_KEY = /^\W?(?:created|date|dt|start\w{1,9})\W/i;
/** No stamp is longer. */
const LONGEST = 80;
/** A line's own stamp starts within this many characters, unless a key names it. */
const HEAD = 240;
/** Two plain words in a row start the message, and a date after them is a part of it. */
const PROSE = /(?:^|\s)[A-Za-z][a-z]{1,30} [a-z]{2,30}[\s:]|\{|(?<!^|=)=(?!=)|^\s{1,99}\S/;

function earliest(patterns: RegExp[], text: string): Stamp | undefined {
  let found: Stamp | undefined;
  for (const pattern of patterns) {
    const match = pattern.exec(text);
    if (match === null || (found !== undefined && found.start <= match.index)) continue;
    found = { parts: match.groups ?? {}, start: match.index, end: match.index + match[0].length };
  }
  return found;
}

/** In a field of JSON or logfmt: the outermost, and of those the first whose key is not doubtful. */
function keyed(line: string): Stamp | undefined {
  const keys = [...line.matchAll(TIME_KEY)];
  const nesting = keys.length > 1 ? nestingOf(line) : [];
  const rank = (key: RegExpExecArray): number => 2 * (nesting[key.index] ?? 0) + Number(DOUBTFUL_KEY.test(key[0]));
  for (const key of keys.sort((a, b) => rank(a) - rank(b))) {
    const from = key.index + key[0].length;
    const value = earliest(AS_VALUE, line.slice(from, from + LONGEST));
    if (value?.start !== 0) continue;
    const end = from + value.end;
    const closing = (key.groups?.wrapped ? /^"? ?\},? ?/ : /^["']?,? ?/).exec(line.slice(end, end + 5))?.[0] ?? "";
    const isLast = !closing.includes(",") && line[end + closing.length] === "}";
    const comma = isLast ? (/,\s{0,9}$/.exec(line.slice(Math.max(0, key.index - 10), key.index))?.[0] ?? "") : "";
    const doubtful = DOUBTFUL_KEY.test(key[0]);
    if (doubtful && isInMessage(line.slice(0, Math.min(HEAD, key.index)))) continue;
    return { parts: value.parts, start: key.index - comma.length, end: end + closing.length, doubtful };
  }
  return undefined;
}

/** Takes in the brackets or quotes that would be left empty, and what parted the stamp from the rest. */
function widened(stamp: Stamp | undefined, line: string): Stamp | undefined {
  if (stamp === undefined) return undefined;
  const enclosed = Number(["[]", '""', "()", "<>"].includes(`${line[stamp.start - 1]}${line[stamp.end]}`));
  const [start, end] = [stamp.start - enclosed, stamp.end + enclosed];
  const startsField = start === 0 || /[\s[]/.test(line.charAt(start - 1));
  const gap = startsField ? (/^[:,]?[ \t]?/.exec(line.slice(end, end + 2))?.[0] ?? "") : "";
  return { ...stamp, start, end: end + gap.length };
}

/** The stamp that a logger put on this line, as against a date in its message. */
export function ownStamp(line: string): Stamp | undefined {
  const stamp = earliest(IN_LOGS, line.slice(0, HEAD + LONGEST));
  const isOwn = stamp !== undefined && stamp.start < HEAD && !PROSE.test(line.slice(0, stamp.start));
  if (!isOwn || isDuration(stamp, line)) return keyed(line);
  // Such as `Expires: …` in the headers that an error quotes.
  const doubtful = stamp.end === line.trimEnd().length && /^[\w-]{1,40}: $/.test(line.slice(0, stamp.start));
  return widened({ ...stamp, doubtful }, line);
}

/** One that is a field's whole value, or else the first. */
export function anyStamp(line: string): Stamp | undefined {
  const field = /": ?"(?=\d{4}-\d\d-\d\d[T ]\d)/.exec(line);
  const from = field === null ? 0 : field.index + field[0].length;
  const found = earliest(IN_LOGS, line.slice(from));
  const stamp = found && { ...found, start: found.start + from, end: found.end + from };
  if (stamp === undefined || isDuration(stamp, line)) return undefined;
  if (isInMessage(line.slice(0, Math.min(HEAD, stamp.start)))) return undefined;
  return field === null ? widened(stamp, line) : stamp;
}

export const hasDate = ({ parts }: Stamp): boolean => (parts.month ?? parts.first ?? parts.epoch) !== undefined;

/** A clock with no date that follows a word, as in `took 00:00:31`, unless the level is yet to come. */
function isDuration(stamp: Stamp, line: string): boolean {
  const before = line.slice(Math.max(0, stamp.start - 40), stamp.start);
  const word = /([A-Za-z]{1,40})(?:: | |=)$/.exec(before)?.[1];
  if (hasDate(stamp) || word === undefined || levelOf(`${word} `) !== undefined) return false;
  return levelOf(before) !== undefined || levelOf(line.slice(stamp.end, stamp.end + 40)) === undefined;
}

/** Whether a line of plain text has come past its level and into its words. */
function isInMessage(before: string): boolean {
  return !before.includes("{") && !/^\w{1,30}=/.test(before) && PROSE.test(before) && levelOf(before) !== undefined;
}

/** A number that may be a time, or may as well be an id. */
export function numericStamp(line: string): Stamp | undefined {
  return widened(earliest(NUMBERS, line.slice(0, HEAD)), line);
}

export function stampInRow(row: string): Stamp | undefined {
  return earliest(IN_TABLES, row) ?? earliest([LAST_IN_ROW], row);
}

export function withoutStamp(line: string, { start, end }: Stamp): string {
  return (line.slice(0, start) + line.slice(end)).trimEnd();
}
