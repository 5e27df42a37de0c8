import { type Checked, checkArguments, logSources } from "./arguments.js";
import { exceptionDetails, listExceptions } from "./exceptions.js";
import { jobDetails, jobRow } from "./jobs.js";
import { type LogFilter, queryLogs, summariseLogs } from "./logs.js";
import { metricNames, metricOf, queryMetric, summariseMetric } from "./metrics.js";
import type { Records } from "./records.js";
import { byName, found, type Server } from "./stage.js";
import { findTrace, listTraces } from "./traces.js";
import type { OperationArguments, OperationResult, Value, WorldRecord } from "./types.js";
import { listUsages } from "./usages.js";
import { OPERATIONS, type OperationName } from "./vocabulary.js";

function withId<T extends { id: string } | WorldRecord>(items: T[], id: string | undefined): T {
  return found(items.find((item) => item.id === id));
}

const serverOf = ({ stage }: Records, args: Checked): Server => withId(stage.servers, args.server);
const serverRow = ({ id, name, spec }: Server): WorldRecord => ({ id, name, role: spec.role });
const logFilter = (args: Checked): LogFilter => ({ ...args, source: args.log_source });
const calls = (caller: Server, called: Server): boolean => caller.spec.dependsOn.includes(called.spec.key);
const fits = (filter: string | undefined, id: string): boolean => filter === undefined || filter === id;

const HANDLERS: Record<OperationName, (records: Records, args: Checked) => Value> = {
  "incidents.list": ({ incidents }) =>
    structuredClone(incidents).map(({ id = null, title = null, opened_at = null }) => ({ id, title, opened_at })),
  "incidents.get": ({ incidents }, args) => structuredClone(withId(incidents, args.incident)),
  "alert_rules.get": ({ rules }, args) => structuredClone(withId(rules, args.alert_rule)),
  "servers.list": ({ stage }) => stage.servers.map(serverRow),
  "servers.get": (records, args) => {
    const server = serverOf(records, args);
    return {
      ...serverRow(server),
      environment_id: server.environment.id,
      depends_on: records.stage.servers.filter((other) => calls(server, other)).map(({ id }) => id),
      job_ids: records.stage.jobs.filter((job) => job.server === server).map(({ id }) => id),
    };
  },
  "servers.related": (records, args) => {
    const server = serverOf(records, args);
    return records.stage.servers.filter((other) => calls(server, other) || calls(other, server)).map(serverRow);
  },
  "jobs.list": ({ stage }, args) =>
    stage.jobs
      .filter(({ server }) => fits(args.server, server.id))
      .sort(byName)
      .map((job) => jobRow(stage, job)),
  "jobs.get": ({ stage }, args) => jobDetails(stage, withId(stage.jobs, args.job)),
  "log_sources.list": (records, args) => logSources(records, serverOf(records, args)),
  "logs.query": (records, args) => queryLogs(records.logs(serverOf(records, args)), logFilter(args)),
  "logs.summary": (records, args) => summariseLogs(records.logs(serverOf(records, args)), logFilter(args)),
  "metrics.list": (records, args) => metricNames(serverOf(records, args)),
  "metrics.query": (records, args) =>
    queryMetric(metricOf(records.stage, serverOf(records, args), found(args.metric)), args.window),
  "metrics.summary": (records, args) => {
    const server = serverOf(records, args);
    return metricNames(server)
      .filter((name) => fits(args.metric, name))
      .flatMap((name) => summariseMetric(metricOf(records.stage, server, name), args.window));
  },
  "environments.list": ({ stage }) => stage.environments.map(({ id, name }) => ({ id, name })),
  "exceptions.list": (records, args) =>
    listExceptions(
      records
        .exceptions()
        .filter(({ server }) => fits(args.server, server.id) && fits(args.environment, server.environment.id)),
      args.window,
    ),
  "exceptions.get": (records, args) => exceptionDetails(withId(records.exceptions(), args.exception)),
  "traces.list": (records, args) =>
    listTraces(
      records.traces().filter(({ environment }) => environment === args.environment),
      args.window,
    ),
  "traces.get": (records, args) => found(findTrace(records.traces(), found(args.trace))),
  "methods.usages": (records, args) => listUsages(records.usages(), found(args.method), args.environment),
};

export function runOperation(records: Records, op: string, args: OperationArguments): OperationResult {
  if (!Object.hasOwn(OPERATIONS, op)) {
    const valid = Object.keys(OPERATIONS).map((id) => ({ id }));
    return { problem: { outcome: "invalid_arguments", argument: "op", reason: "there is no such operation", valid } };
  }
  const name = op as OperationName;
  const checked = checkArguments(records, OPERATIONS[name], args);
  return "outcome" in checked ? { problem: checked } : { value: HANDLERS[name](records, checked) };
}
