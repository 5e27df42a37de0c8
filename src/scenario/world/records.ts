import { memoise, once } from "../../base/memoise.js";
import { DAY } from "../times.js";
import type { Usage } from "../types.js";
import type { Trail } from "./evidence.js";
import { type ExceptionGroup, exceptionGroups, exceptionTrails } from "./exceptions.js";
import { jobTrails } from "./jobs.js";
import { logStreams, logTrails, type Stream } from "./logs.js";
import { metricNames, metricOf, metricTrails } from "./metrics.js";
import { keyFor, labeller } from "./random.js";
import type { Server, Stage } from "./stage.js";
import { NOW, timeIn } from "./time.js";
import { type TraceStream, traceStreams, traceTrails } from "./traces.js";
import type { WorldRecord } from "./types.js";
import { usagesOf, usageTrails } from "./usages.js";

/** A world's sources of records, each set up when it is first asked for. */
export interface Records {
  stage: Stage;
  /** One of each, or none in a question. */
  incidents: WorldRecord[];
  rules: WorldRecord[];
  logs(server: Server): Stream[];
  exceptions(): ExceptionGroup[];
  traces(): TraceStream[];
  usages(): Usage[];
}

export function openRecords(stage: Stage): Records {
  return {
    stage,
    ...alertRecords(stage),
    logs: memoise((server) => logStreams(stage, server)),
    exceptions: once(() => exceptionGroups(stage)),
    traces: once(() => traceStreams(stage)),
    usages: once(() => usagesOf(stage)),
  };
}

function alertRecords(stage: Stage): Pick<Records, "incidents" | "rules"> {
  if (stage.scenario.kind !== "incident") return { incidents: [], rules: [] };
  const { on, title, job, rule } = stage.scenario.alert;
  const { metric, condition, threshold, changed } = rule;
  const key = keyFor(stage.key, "alert");
  const newId = labeller(key, 1000, 9999);
  const [id, ruleId] = [newId("inc"), newId("rule")];
  const updated = changed ? stage.origin + timeIn(key, changed) : NOW - timeIn(key, { min: 15 * DAY, max: 90 * DAY });
  const name = `${metric} ${condition === "above" ? "high" : "low"}`;
  const incident = {
    id,
    title: stage.fill(title),
    status: "open",
    opened_at: new Date(stage.origin),
    server_id: stage.server(on).id,
    rule_id: ruleId,
    job_id: stage.jobs.find((each) => each.name === job)?.id ?? null,
  };
  return {
    incidents: [incident],
    rules: [{ id: ruleId, name, metric, condition, threshold, updated_at: new Date(updated) }],
  };
}

export function trailsOf(records: Records): Trail[] {
  const { stage } = records;
  const marked = stage.events.filter(({ evidence }) => evidence);
  const servers = stage.servers.filter(({ spec }) => marked.some((event) => "on" in event && event.on === spec.key));
  return [
    ...servers.flatMap((server) => logTrails(server, records.logs(server))),
    ...servers.flatMap((server) =>
      metricNames(server).flatMap((name) => metricTrails(server, metricOf(stage, server, name))),
    ),
    ...jobTrails(stage),
    ...exceptionTrails(records.exceptions()),
    ...traceTrails(records.traces()),
    ...usageTrails(records.usages()),
  ];
}
