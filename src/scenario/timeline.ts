import type { Checker, Path } from "./checker.js";
import { findServers, knownMetric } from "./fleet.js";
import type { WrittenEvent } from "./format.js";
import { LIMITS, pastLimit, RUNS_KEPT } from "./limits.js";
import { readLines, splitLines } from "./pasted/lines.js";
import { readPoints } from "./pasted/points.js";
import { formatSpan, HISTORY, METRIC_STEP, parseOffset, parseSpan } from "./times.js";
import type { JobEvent, JobSpec, PastedLine, PointsEvent, Range, ServerSpec, TimelineEvent } from "./types.js";

interface Context {
  check: Checker;
  servers: ServerSpec[];
  jobs: JobSpec[];
  placeholders: string[];
  /** How long before now the timeline's zero lies. */
  origin: Range;
}

type Key = keyof WrittenEvent;
type Kind = TimelineEvent["kind"];

/** The keys of each kind of event, beside `at` and `evidence`. The first key that an event has picks its kind. */
const KINDS: { kind: Kind; needs: [Key, ...Key[]]; takes: Key[] }[] = [
  { kind: "lines", needs: ["lines", "log", "on"], takes: ["level", "every"] },
  { kind: "log", needs: ["log", "on", "message"], takes: ["level", "every", "for"] },
  { kind: "points", needs: ["points", "metric", "on"], takes: ["every", "column"] },
  { kind: "shape", needs: ["metric", "on", "to"], takes: ["shape", "over", "for"] },
  { kind: "job", needs: ["job"], takes: ["status", "takes", "output", "for"] },
  { kind: "exception", needs: ["exception", "on", "message"], takes: ["stack", "endpoints", "every", "for"] },
  { kind: "trace", needs: ["trace", "on", "spans"], takes: ["every", "for"] },
];

/** The fields that `evidence` may name. `true` means the first. */
const EVIDENCE_FIELDS: Partial<Record<Kind, string[]>> = {
  exception: ["type", "message", "stack", "endpoints"],
  trace: ["endpoint", "slowest_span", "spans"],
};

const TOO_MUCH_PASTED = `${pastLimit(LIMITS.pasted, "pasted lines and points")} Paste less.`;

export function readTimeline(written: WrittenEvent[], context: Context): TimelineEvent[] {
  const { check, origin } = context;
  const events: TimelineEvent[] = [];
  const size = { records: 0, pasted: 0 };
  // Counted on the way, so that a world far past a limit is refused as soon as one just past it.
  for (const [index, each] of written.entries()) {
    const path = ["timeline", index];
    for (const event of readEvent(each, path, context)) {
      events.push(event);
      if (event.kind === "lines") size.pasted += event.lines.length;
      else if (event.kind === "points") size.pasted += event.points.length;
      else size.records += recordsOf(event, origin);
    }
    if (events.length > LIMITS.events) check.refuse(path, pastLimit(LIMITS.events, "events"));
    if (size.pasted > LIMITS.pasted) check.refuse(path, TOO_MUCH_PASTED);
    if (size.records > LIMITS.records) {
      check.refuse(path, `${pastLimit(LIMITS.records, "records")} Raise "every" or shorten "for".`);
    }
  }
  return events;
}

function recordsOf(event: TimelineEvent, origin: Range): number {
  if (!("every" in event) || event.every === undefined) return 1;
  return Math.max(0, Math.min(event.lasts ?? HISTORY, origin.max - event.at.min)) / event.every;
}

/** Reports a time that some seed would put outside the world's data. */
export function checkTime(at: Range, length: number, origin: Range, path: Path, check: Checker): void {
  const late = at.max + length - origin.min;
  if (late > 0) check.report(path, `This can reach ${formatSpan(late)} into the future. Start it that much earlier.`);
  if (origin.max - at.min > HISTORY) {
    check.report(path, `This can lie before the world's data, which go back ${formatSpan(HISTORY)}. Start it later.`);
  }
}

function kindOf(event: WrittenEvent, path: Path, check: Checker): Kind | undefined {
  const form = KINDS.find(({ needs }) => event[needs[0]] !== undefined);
  if (form === undefined) {
    check.report(path, "An event needs one of log, metric, job, exception or trace.");
    return undefined;
  }
  const allowed: string[] = ["at", "evidence", ...form.needs, ...form.takes];
  for (const key of Object.keys(event).filter((key) => !allowed.includes(key))) {
    check.report([...path, key], `"${key}" does not go with "${form.needs[0]}", which takes ${allowed.join(", ")}.`);
  }
  const missing = form.needs.filter((key) => event[key] === undefined);
  if (missing.length > 0) check.report(path, `An event with "${form.needs[0]}" also needs ${missing.join(" and ")}.`);
  return missing.length > 0 ? undefined : form.kind;
}

function readEvent(event: WrittenEvent, path: Path, context: Context): TimelineEvent[] {
  const { check, servers, origin, placeholders } = context;
  const kind = kindOf(event, path, check);
  if (kind === undefined) return [];
  checkWording(event, path, placeholders, check);
  const field = evidenceField(event, kind, path, check);

  const [every, lasts, over, takes] = [event.every, event.for, event.over, event.takes].map((t) => parseSpan(t ?? ""));
  if (lasts !== undefined && every === undefined && kind !== "shape" && kind !== "job") {
    check.report([...path, "for"], '"for" needs "every".');
  }
  if (lasts !== undefined && lasts < METRIC_STEP && kind === "shape") {
    check.report(
      [...path, "for"],
      `A metric has a point every ${formatSpan(METRIC_STEP)}, so a change needs that long.`,
    );
  }
  const timed = { at: parseOffset(event.at) ?? { min: 0, max: 0 }, lasts };
  const evidence = event.evidence === true;
  const { log: source = "", metric = "", message = "", job = "", level } = event;
  const lines = kind === "lines" ? linesOf(event, every, path, check) : [];
  const points = kind === "points" ? pointsOf(event, every, path, check) : [];
  checkTime(timed.at, (lines.at(-1) ?? points.at(-1))?.offset ?? 0, origin, [...path, "at"], check);

  if (kind === "job") {
    const runs: JobEvent = { kind, ...timed, job, status: event.status ?? "ok", takes, output: event.output, evidence };
    checkRuns(runs, path, context);
    const looksHealthy = runs.status === "absent" || (runs.status === "ok" && !takes && !runs.output);
    if (evidence && looksHealthy) check.warn([...path, "evidence"], provesNothing("a healthy run"));
    return [runs];
  }
  return findServers(servers, event.on ?? "", [...path, "on"], check).map((server): TimelineEvent => {
    const placed = { ...timed, on: server.key };
    if (metric !== "") knownMetric(server, metric, [...path, "metric"], check);
    if (kind === "log") return { kind, ...placed, source, level: level ?? "info", message, every, evidence };
    if (kind === "lines") return { kind, ...placed, source, lines, evidence: Boolean(event.evidence) };
    if (kind === "points") return { kind, ...placed, metric, points, evidence };
    if (kind === "shape") {
      if (evidence && isNormal(event.to ?? 0, server.metrics[metric])) {
        check.warn([...path, "evidence"], provesNothing(`the normal level of ${metric}`));
      }
      return { kind, ...placed, metric, shape: event.shape ?? "step", to: event.to ?? 0, over, evidence };
    }
    const { exception: type = "", stack = [], endpoints = [], trace: endpoint = "", spans = [] } = event;
    if (kind === "trace") return { kind, ...placed, endpoint, spans, every, evidence: field };
    return { kind, ...placed, type, message, stack, endpoints, every, evidence: field };
  });
}

/** A healthy metric wobbles by about this much. */
function isNormal(value: number, normal: number | undefined): boolean {
  return normal !== undefined && Math.abs(value - normal) <= Math.abs(normal) / 20;
}

function provesNothing(record: string): string {
  return `This marks ${record}, so a model that saw nothing wrong counts as having reached the evidence. Mark a record that states the cause.`;
}

function checkWording(event: WrittenEvent, path: Path, placeholders: string[], check: Checker): void {
  for (const key of ["message", "output", "exception", "trace", "stack", "endpoints", "spans"] as const) {
    for (const item of [event[key] ?? []].flat()) {
      check.template([...path, key], typeof item === "string" ? item : item.name, placeholders);
    }
  }
}

/** The field of an exception or trace that holds the evidence. */
function evidenceField({ evidence }: WrittenEvent, kind: Kind, path: Path, check: Checker): string | false {
  const fields = EVIDENCE_FIELDS[kind];
  if (typeof evidence !== "string") return evidence ? (fields?.[0] ?? false) : false;
  if (fields) check.known([...path, "evidence"], "field", evidence.toLowerCase(), fields);
  else if (kind !== "lines") check.report([...path, "evidence"], 'Here "evidence" is true or false.');
  return evidence.toLowerCase();
}

function checkRuns({ job, at, lasts, evidence }: JobEvent, path: Path, { jobs, origin, check }: Context): void {
  const names = jobs.map(({ name }) => name);
  check.known([...path, "job"], "job", job, names, names.length === 0 ? " Add it under jobs." : "");
  const every = jobs.find(({ name }) => name === job)?.every;
  if (!evidence || lasts === undefined || every === undefined) return;
  const laterRuns = Math.floor((origin.max - at.min) / every) + 1 - Math.ceil(lasts / every);
  if (laterRuns >= RUNS_KEPT) {
    const cause = `A job keeps its last ${RUNS_KEPT} runs, and later ones can push this evidence out.`;
    check.report([...path, "for"], `${cause} Lengthen "for" or leave it out.`);
  }
}

function pasted(text: string | undefined, path: Path, check: Checker): string[] {
  const lines = splitLines(text ?? "");
  if (lines.length === 0) check.report(path, "The pasted text is blank.");
  return lines.length <= LIMITS.pasted ? lines : check.refuse(path, TOO_MUCH_PASTED);
}

function linesOf(event: WrittenEvent, every: number | undefined, path: Path, check: Checker): PastedLine[] {
  const lines = readLines(pasted(event.lines, path, check), { ...event, every }, (text) =>
    check.warn([...path, "lines"], text),
  );
  if (typeof event.evidence === "string" && !lines.some((line) => line.evidence)) {
    check.report([...path, "evidence"], `None of the lines holds "${event.evidence}".`);
  }
  return lines;
}

function pointsOf(event: WrittenEvent, every: number | undefined, path: Path, check: Checker): PointsEvent["points"] {
  if (Array.isArray(event.points)) {
    if (event.column !== undefined) check.report([...path, "column"], '"column" goes with pasted rows, not a list.');
    return event.points.map((value, index) => ({ offset: index * (every ?? METRIC_STEP), value }));
  }
  const points = readPoints(pasted(event.points, path, check), event.column, (text) =>
    check.warn([...path, "points"], text),
  );
  if (typeof points !== "string") return points;
  check.report([...path, "points"], points);
  return [];
}
