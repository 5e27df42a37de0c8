import { formatSpan, HISTORY, HOUR } from "../times.js";
import { LEVELS, type Level } from "../types.js";
import { metricNames } from "./metrics.js";
import type { Records } from "./records.js";
import type { Server } from "./stage.js";
import { ALL_TIME, defaultStart, EARLIEST, NOW, type Window } from "./time.js";
import { findTrace, listTraces } from "./traces.js";
import type { OperationArguments, OperationProblem, Parameter, ParameterKind } from "./types.js";

type Reference = Exclude<ParameterKind, "time" | "text" | "level">;
type Choice = { id: string; name?: string };

/** An operation's arguments once each is known to be good, by the kind of thing that it names. */
export type Checked = Partial<Record<Reference | "text", string>> & { level?: Level; window: Window };

const LEVEL_SPELLINGS = new Map<string, Level>([
  ...LEVELS.map((level) => [level, level] as const),
  ["warning", "warn"],
  ["critical", "fatal"],
]);

/** The role's own log first. The rest are sorted, so that a source's place does not show that an event brought it. */
export function logSources(records: Records, server: Server): string[] {
  const sources = [...new Set(records.logs(server).map(({ source }) => source))];
  return [...sources.slice(0, 1), ...sources.slice(1).sort()];
}

function choices(records: Records, kind: Reference, serverId: string | undefined): Choice[] {
  const { stage } = records;
  const server = stage.servers.find(({ id }) => id === serverId);
  const bare = (ids: unknown[]): Choice[] => ids.map((id) => ({ id: String(id) }));
  switch (kind) {
    case "incident":
      return records.incidents.map(({ id, title }) => ({ id: String(id), name: String(title) }));
    case "alert_rule":
      return records.rules.map(({ id, name }) => ({ id: String(id), name: String(name) }));
    case "server":
    case "job":
    case "environment":
      return stage[`${kind}s`].map(({ id, name }) => ({ id, name }));
    case "log_source":
      return bare(server ? logSources(records, server) : []);
    case "metric":
      return bare(server ? metricNames(server) : []);
    // Ids alone: an exception's type can be the answer, and an error carries no mark of evidence.
    case "exception":
      return bare(
        records
          .exceptions()
          .map(({ id }) => id)
          .sort(),
      );
    case "trace":
      return bare(
        listTraces(records.traces(), { start: NOW - HOUR, end: ALL_TIME.end })
          .map(({ id }) => id)
          .sort(),
      );
    case "method":
      return bare([...new Set(records.usages().map(({ method }) => method))].sort());
  }
}

function unknown(kind: Reference, argument: string, value: string, valid: Choice[]): OperationProblem {
  const what = kind.replace("_", " ");
  const shown = JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  const isName = valid.some(({ name }) => name?.toLowerCase() === value.toLowerCase());
  const reason = isName ? `${shown} is the ${what}'s name, not its id` : `there is no ${what} ${shown}`;
  return { outcome: "unknown_reference", argument, reason, valid };
}

export function checkArguments(
  records: Records,
  parameters: Record<string, Parameter>,
  args: OperationArguments,
): Checked | OperationProblem {
  const checked: Omit<Checked, "window"> = {};
  for (const [argument, { kind, required }] of Object.entries(parameters)) {
    const value = args[argument];
    if (kind === "time" || (!required && (value === undefined || value === ""))) continue;
    if (typeof value !== "string") {
      const reason = value === undefined ? `${argument} is required` : `${argument} must be text`;
      return { outcome: "invalid_arguments", argument, reason };
    }
    if (kind === "level") {
      const level = LEVEL_SPELLINGS.get(value.toLowerCase());
      const valid = LEVELS.map((id) => ({ id }));
      if (level === undefined)
        return { outcome: "invalid_arguments", argument, reason: "there is no such level", valid };
      checked.level = level;
      continue;
    }
    if (kind !== "text" && !(kind === "trace" && findTrace(records.traces(), value))) {
      const valid = choices(records, kind, checked.server);
      if (!valid.some(({ id }) => id === value)) return unknown(kind, argument, value, valid);
    }
    checked[kind] = value;
  }
  const window = checkWindow("start" in parameters ? args : {});
  return "outcome" in window ? window : { ...checked, window };
}

function checkWindow(args: OperationArguments): Window | OperationProblem {
  const bad = (argument: string, reason: string): OperationProblem => ({ outcome: "bad_time", argument, reason });
  for (const argument of ["start", "end"]) {
    const value = args[argument];
    const readable = value === undefined || (value instanceof Date && !Number.isNaN(value.getTime()));
    if (!readable) return bad(argument, `${argument} is not a time`);
  }
  const end = args.end === undefined ? NOW : Number(args.end);
  const start = args.start === undefined ? defaultStart(end) : Number(args.start);
  if (args.end !== undefined && start > end) return bad("start", "start is after end");
  if (start > NOW) return bad("start", "the window is in the future");
  if (end <= EARLIEST) return bad("end", `the window is before the oldest data, which are ${formatSpan(HISTORY)} old`);
  return { start: Math.max(start, EARLIEST), end: end >= NOW ? ALL_TIME.end : end };
}
