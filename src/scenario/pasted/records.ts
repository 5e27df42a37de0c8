import { SECOND } from "../times.js";
import type { Level } from "../types.js";
import { levelOf, THROWN } from "./levels.js";

/** A line without its stamp. */
export interface TimedLine {
  text: string;
  time?: number;
}

export interface LogRecord {
  lines: string[];
  time?: number;
  level?: Level;
}

interface OpenRecord extends LogRecord {
  /** The kind of stack trace that it holds so far. */
  trace?: "python" | "go" | "other";
  /** Its last line, without the writer's name. */
  last: string;
}

/** What docker compose, kubectl, a container runtime or syslog puts before each line of one writer. */
const WRITER =
  /^(?:[\w.-]{1,99} {1,40}\| ?|\[pod\/\S{1,300}\] |std(?:out|err) [FP] |(?:[\w.-]{1,99} )?[\w./-]{1,99}\[[\w.]{1,30}\]: ?)/;
const FRAME =
  /^\s{1,99}(?:at |File "|from \S{1,300}:\d|(?:\.\.\.|…) |Suppressed: )|^(?:at (?:[^\s.$/]{0,99}[.$/]\S{1,300}[(:])|Caused by: |#\d{1,4} {1,9}(?:\/|[A-Z]:\\|0x|\{main|\[internal|\S{1,300} ?\()|goroutine \d{1,12} |[Ss]tack ?(?:back)?trace:|note: run with|\s{0,9}---(?: End of |> \S{0,200}Exception))/;
const GO_FRAME = /^(?:\S{1,300}\(.{0,999}\)$|created by |\[signal |exit status \d|runtime stack:)/;
const CHAINED = /^(?:During handling of the above|The above exception was)/;
const TRACEBACK = /^Traceback \(most recent/;
const INDENTED = /^\s/;
const GRAVE: (Level | undefined)[] = ["warn", "error", "fatal"];

/** Joins each stack trace, and any other message of several lines, into one record. */
export function groupRecords(lines: TimedLine[]): LogRecord[] {
  const records: OpenRecord[] = [];
  // The lines of several containers interleave.
  const latestOf = new Map<string, OpenRecord>();
  const split = lines.map(({ text }) => {
    const found = WRITER.exec(text)?.[0] ?? "";
    // `ERROR | views | …` starts with a level, not with a container's name.
    const writer = levelOf(found) === undefined ? found : "";
    return { writer: writer.trimEnd(), body: text.slice(writer.length) };
  });
  for (const [index, { text, time }] of lines.entries()) {
    const { writer = "", body = "" } = split[index] ?? {};
    const level = levelOf(body);
    let record = writer === "" ? records.at(-1) : latestOf.get(writer);
    if (body.trim() === "" && record !== undefined) continue;
    if (record !== undefined && continues(record, { body, time, level, next: split[index + 1]?.body ?? "" })) {
      record.lines.push(text);
      if (!INDENTED.test(body)) record.level ??= level;
    } else {
      record = { lines: [text], time, level, last: "" };
      records.push(record);
      latestOf.set(writer, record);
    }
    record.last = body;
    if (TRACEBACK.test(body)) record.trace = "python";
    else if (/^(?:panic: |fatal error: |goroutine \d)/.test(body)) record.trace = "go";
    else if (FRAME.test(body)) record.trace ??= "other";
    if (record.trace !== undefined) record.level ??= "error";
  }
  return records.map(({ lines, time, level }) => ({ lines, time, level }));
}

function continues(record: OpenRecord, line: { body: string; time?: number; level?: Level; next: string }): boolean {
  const { body, time, level, next } = line;
  const { trace, last } = record;
  // `docker logs -t` and journald stamp each line of a trace.
  if (time !== undefined && Math.abs(time - (record.time ?? time)) > SECOND) return false;
  if (FRAME.test(body) || CHAINED.test(body)) return true;
  if (trace === "go" && GO_FRAME.test(body)) return true;
  if (INDENTED.test(body) && (time === undefined || (trace !== undefined && level === undefined))) return true;
  // Python names the exception after the frames.
  if (trace === "python" && INDENTED.test(last) && /^[\w.]{1,200}(?::|$)/.test(body)) return true;
  if (TRACEBACK.test(body) && CHAINED.test(last)) return true;

  const awaitsDetail = trace === undefined && GRAVE.includes(record.level) && !THROWN.test(last);
  const startsTrace = TRACEBACK.test(body) || (FRAME.test(next) && (level === undefined || THROWN.test(body)));
  if (startsTrace || /^(?:panic|fatal error): /.test(body)) return awaitsDetail && startsTrace;
  if (/^[)\]}][,;]?$/.test(body)) return true;
  if (time !== undefined) return false;
  if (record.time === undefined) return false;
  // java.util.logging writes the level on a line of its own.
  if (record.level === undefined && /^(?:SEVERE|WARNING|INFO|CONFIG|FINE[A-Z]{0,2}): /.test(body)) return true;
  // A clock shows a stamp in a form that we do not know, which must not vanish into another record.
  if (/\d[:.h]\d\d[:.m]\d\d/.test(body.slice(0, 40)) && !/^[A-Za-z][\w-]{0,40}: /.test(body)) return false;
  return level === undefined
    ? GRAVE.includes(record.level)
    : awaitsDetail && /^[\w$]{1,99}\.|^\w{1,99}E/.test(body) && THROWN.test(body);
}
