import type { Parameter, ParameterKind } from "./types.js";

const needs = (kind: ParameterKind): Parameter => ({ kind, required: true });
const takes = (kind: ParameterKind): Parameter => ({ kind, required: false });

/** `[start, end)`, the end included when it is now. Left out, the end is now and the start an hour before it. */
const window = { start: takes("time"), end: takes("time") };
const logFilters = { server: needs("server"), source: takes("log_source"), level: takes("level"), text: takes("text") };

/** The world's backend API: each operation, its parameters, and above it the fields that it returns. */
export const OPERATIONS = {
  // [{ id, title, opened_at }]
  "incidents.list": {},
  // { id, title, status, opened_at, server_id, rule_id, job_id | null }
  "incidents.get": { id: needs("incident") },
  // [{ id, name, role }]
  "servers.list": {},
  // { id, name, role, environment_id, depends_on: [server id], job_ids }
  "servers.get": { id: needs("server") },
  // [{ id, name, role }], the servers that this one calls or is called by
  "servers.related": { id: needs("server") },
  // { id, name, metric, condition, threshold, updated_at }
  "alert_rules.get": { id: needs("alert_rule") },
  // [{ id, name, server_id, schedule, last_run: { started_at, seconds, status, output } }]
  "jobs.list": { server: takes("server") },
  // { id, name, server_id, schedule, runs: [{ started_at, seconds, status, output }] }, newest run first
  "jobs.get": { id: needs("job") },
  // [name]
  "log_sources.list": { server: needs("server") },
  // [name]
  "metrics.list": { server: needs("server") },
  // [{ time, source, level, message }], newest first; `level` is the lowest level wanted
  "logs.query": { ...logFilters, ...window },
  // [{ source, level, count, first_at, last_at, example }], one for each line pattern, the gravest level first
  "logs.summary": { ...logFilters, ...window },
  // [{ time, value }], oldest first
  "metrics.query": { server: needs("server"), metric: needs("metric"), ...window },
  // [{ metric, first, last, min, max, peak_at }], every metric of the server unless one is named
  "metrics.summary": { server: needs("server"), metric: takes("metric"), ...window },
  // [{ id, name }]
  "environments.list": {},
  // [{ id, type, message, server_id, environment_id, count, first_seen, last_seen, priority }]
  "exceptions.list": { environment: takes("environment"), server: takes("server"), ...window },
  // the same, with stack: [frame], endpoints: [name], priority_parts: { ... }
  "exceptions.get": { id: needs("exception") },
  // [{ id, endpoint, started_at, duration_ms, slowest_span }], slowest first
  "traces.list": { environment: needs("environment"), ...window },
  // the same, with spans: [{ name, duration_ms }]
  "traces.get": { id: needs("trace") },
  // [{ flow, calls_per_day }]
  "methods.usages": { method: needs("method"), environment: takes("environment") },
} satisfies Record<string, Record<string, Parameter>>;

export type OperationName = keyof typeof OPERATIONS;
