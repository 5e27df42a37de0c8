import { createRequire } from "node:module";

/** A period such as "yesterday" means its beginning as a start, and its finish as an end. */
export type Edge = "start" | "end";

const DAY = 86_400_000;
const MAX_LENGTH = 100;

const UNITS: [names: RegExp, milliseconds: number][] = [
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^(mo|months?)$/, 30 * DAY],
];

const ISO_TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/i;

/** A time with no offset is UTC. */
export function readIsoTimestamp(text: string): Date | undefined {
  const [, day, clock = "00:00", seconds = ":00", hours = "+00", minutes = "00"] =
    ISO_TIMESTAMP.exec(text.trim()) ?? [];
  // Date would roll 30 February over into March.
  if (day === undefined || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
  return new Date(`${day}T${clock}${seconds}${hours}:${minutes}`);
}

/** Reads in UTC, whatever the machine's zone. */
export function readPlainWords(written: string, now: Date, edge: Edge): Date | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const text = written
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();
  if (/^(\d{10}|\d{13})$/.test(text)) return new Date(Number(text.padEnd(13, "0")));
  const common = readCommonForms(text, now.getTime(), edge);
  if (common !== undefined) return new Date(common);
  if (/^\d{4}-\d\d-\d\d$/.test(text) && edge === "end") return new Date(Number(readIsoTimestamp(text)) + DAY);
  return readIsoTimestamp(text) ?? readWithChrono(written, now, edge);
}

function readCommonForms(text: string, now: number, edge: Edge): number | undefined {
  const period = (start: number, end: number): number => (edge === "start" ? start : end);
  const midnight = now - (now % DAY);
  if (/^((right|just) )?now(\(\))?$|^(current( time)?|present)$/.test(text)) return now;
  if (text === "today") return period(midnight, now);
  if (text === "yesterday") return period(midnight - DAY, midnight);
  if (text === "this week") return period(midnight - ((new Date(now).getUTCDay() + 6) % 7) * DAY, now);

  const recent = /^(?:in |over )?(?:the )?(?:last|past|previous) (.+)$/.exec(text)?.[1];
  const length = recent === undefined ? undefined : (readSpan(recent) ?? readSpan(`1 ${recent}`));
  if (length !== undefined) return period(now - length, now);

  const age = readSpan(text.replace(/^(now(\(\))? ?)?- ?| (ago|earlier|before now)$/g, ""));
  return age === undefined ? undefined : now - age;
}

/** "2h", "1h30m", "an hour", "1 hour and 5 minutes", in milliseconds. */
function readSpan(text: string): number | undefined {
  const spelled = text.replace(/^(an?|one) /, "1 ").replace(/,| and\b/g, "");
  let total = 0;
  let read = 0;
  for (const [whole, amount, name = ""] of spelled.matchAll(/(\d+(?:\.\d+)?) ?([a-z]+) ?/gy)) {
    const unit = UNITS.find(([names]) => names.test(name));
    if (unit === undefined) return undefined;
    total += Number(amount) * unit[1];
    read += whole.length;
  }
  return read > 0 && read === spelled.length ? total : undefined;
}

let chrono: typeof import("chrono-node") | undefined;

function readWithChrono(text: string, now: Date, edge: Edge): Date | undefined {
  // Required, not imported: a tool call is synchronous, and most runs never get this far.
  chrono ??= createRequire(import.meta.url)("chrono-node/en") as typeof import("chrono-node");
  const [found] = chrono.casual.parse(text, { instant: now, timezone: 0 });
  if (found === undefined) return undefined;
  // "1 hour before the incident" holds a time, but does not mean it.
  const rest = text.replace(found.text, "").replace(/\b(since|from|until|at|on|about|around|the|utc)\b|\W/gi, "");
  if (rest !== "") return undefined;

  // Built from the parts, because chrono's own date passes through the machine's zone.
  const parts = (edge === "end" && found.end) || found.start;
  const get = (name: Parameters<typeof parts.get>[0]): number => parts.get(name) ?? 0;
  const time = Date.UTC(get("year"), get("month") - 1, get("day"), get("hour"), get("minute"), get("second"));
  return new Date(time - get("timezoneOffset") * 60_000);
}
