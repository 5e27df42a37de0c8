import type { ParameterKind } from "../../scenario/world/types.js";
import type { OperationName } from "../../scenario/world/vocabulary.js";
import { own } from "./references.js";

/** A leaf names what its value stands for, so that a reference to it can be checked. A list holds its item's shape. */
export type Shape = ParameterKind | "number" | [Shape] | { [field: string]: Shape };

const server: Shape = { id: "server", name: "text", role: "text" };
const run: Shape = { started_at: "time", seconds: "number", status: "text", output: "text" };
const job = { id: "job", name: "text", server_id: "server", schedule: "text" } as const;
const trace = {
  id: "trace",
  endpoint: "text",
  started_at: "time",
  duration_ms: "number",
  slowest_span: "text",
} as const;
const exception = {
  id: "exception",
  type: "text",
  message: "text",
  server_id: "server",
  environment_id: "environment",
  count: "number",
  first_seen: "time",
  last_seen: "time",
  priority: "number",
} as const;

const SHAPES: Record<OperationName, Shape> = {
  "incidents.list": [{ id: "incident", title: "text", opened_at: "time" }],
  "incidents.get": {
    id: "incident",
    title: "text",
    status: "text",
    opened_at: "time",
    server_id: "server",
    rule_id: "alert_rule",
    job_id: "job",
  },
  "servers.list": [server],
  "servers.get": { ...server, environment_id: "environment", depends_on: ["server"], job_ids: ["job"] },
  "servers.related": [server],
  "alert_rules.get": {
    id: "alert_rule",
    name: "text",
    metric: "metric",
    condition: "text",
    threshold: "number",
    updated_at: "time",
  },
  "jobs.list": [{ ...job, last_run: run }],
  "jobs.get": { ...job, runs: [run] },
  "log_sources.list": ["log_source"],
  "metrics.list": ["metric"],
  "logs.query": [{ time: "time", source: "log_source", level: "level", message: "text" }],
  "logs.summary": [
    { source: "log_source", level: "level", count: "number", first_at: "time", last_at: "time", example: "text" },
  ],
  "metrics.query": [{ time: "time", value: "number" }],
  "metrics.summary": [
    { metric: "metric", first: "number", last: "number", min: "number", max: "number", peak_at: "time" },
  ],
  "environments.list": [{ id: "environment", name: "text" }],
  "exceptions.list": [exception],
  "exceptions.get": { ...exception, stack: ["text"], endpoints: ["text"], priority_parts: {} },
  "traces.list": [trace],
  "traces.get": { ...trace, spans: [{ name: "text", duration_ms: "number" }] },
  "methods.usages": [{ flow: "text", calls_per_day: "number" }],
};

/** What an operation returns; undefined if there is no such operation. */
export function shapeOf(op: string): Shape | undefined {
  return own<Shape>(SHAPES, op);
}

/** The fields of the record, or of each record of the list, that an operation returns. */
export function fieldsOf(op: string): Record<string, Shape> {
  const item = itemOf(shapeOf(op) ?? {});
  return typeof item === "string" || Array.isArray(item) ? {} : item;
}

export function itemOf(shape: Shape): Shape {
  return Array.isArray(shape) ? shape[0] : shape;
}
