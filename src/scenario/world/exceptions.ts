import { DAY, MINUTE } from "../times.js";
import type { ExceptionEvent } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { keyFor, labeller, mix, shuffled } from "./random.js";
import type { Server, Stage } from "./stage.js";
import { ALL_TIME, background, extent, minuteOf, NOW, recurring, type Series, type Window, within } from "./time.js";
import type { WorldRecord } from "./types.js";

type Wording = Pick<ExceptionEvent, "type" | "message" | "stack" | "endpoints">;

/** All the occurrences of one exception on one server. */
export interface ExceptionGroup extends Wording {
  id: string;
  server: Server;
  series: Series;
  evidence?: { id: string; field: string };
}

/** Old and harmless. The seed gives each application server two. */
const USUAL: Wording[] = [
  {
    type: "ClientAbort",
    message: "client closed the request",
    stack: ["Response.flush (http/response.js:88)", "Search.render (search.js:41)"],
    endpoints: ["GET /search"],
  },
  {
    type: "NotFound",
    message: "product is no longer sold",
    stack: ["Catalog.find (catalog.js:27)", "Product.show (product.js:12)"],
    endpoints: ["GET /products"],
  },
  {
    type: "InvalidPostcode",
    message: "postcode is required",
    stack: ["Address.check (address.js:53)", "Account.save (account.js:70)"],
    endpoints: ["POST /account"],
  },
];

export function exceptionGroups(stage: Stage): ExceptionGroup[] {
  const newId = labeller(keyFor(stage.key, "exceptions"), 1000, 9999);
  const usual = stage.servers
    .filter(({ spec }) => spec.role === "app")
    .flatMap((server) => {
      const key = keyFor(server.key, "exceptions");
      return shuffled(key, USUAL)
        .slice(0, 2)
        .map((wording, n) => ({
          ...wording,
          id: newId("exc"),
          server,
          series: background(mix(key, n), (12 + 20 * n) * MINUTE),
        }));
    });
  const scripted = stage.events
    .filter((event) => event.kind === "exception")
    .map((event): ExceptionGroup => {
      const server = stage.server(event.on);
      const fill = (template: string): string => stage.fill(template, server);
      return {
        id: newId("exc"),
        server,
        series: recurring(event.key, event.start, event),
        type: fill(event.type),
        message: fill(event.message),
        stack: event.stack.map(fill),
        endpoints: event.endpoints.map(fill),
        ...(event.evidence === false ? {} : { evidence: { id: event.id, field: event.evidence } }),
      };
    });
  return [...usual, ...scripted].sort((a, b) => priority(b) - priority(a) || (a.id < b.id ? -1 : 1));
}

/** At most 50, 30 and 20. They describe the exception today, whatever window was asked for. */
function priorityParts({ series, endpoints }: ExceptionGroup): { frequency: number; novelty: number; reach: number } {
  const [from, to] = within(series, { start: NOW - DAY, end: ALL_TIME.end });
  return {
    frequency: Math.min(50, Math.round(5 * Math.log2(1 + to - from))),
    novelty: Math.max(0, 30 - 4 * Math.floor((NOW - series.timeAt(0)) / DAY)),
    reach: Math.min(20, 5 * endpoints.length),
  };
}

function priority(group: ExceptionGroup): number {
  const { frequency, novelty, reach } = priorityParts(group);
  return frequency + novelty + reach;
}

function describe(group: ExceptionGroup, count: number, details: WorldRecord = {}): WorldRecord {
  const { id, type, message, server, series, evidence } = group;
  const { start, end } = extent(series);
  const place = { server_id: server.id, environment_id: server.environment.id };
  const seen = { count, first_seen: new Date(start), last_seen: new Date(end) };
  const record = { id, type, message, ...place, ...seen, priority: priority(group), ...details };
  return marked(record, evidence?.id, evidence?.field ?? false);
}

/** Those that occurred in the window, each with its count there. */
export function listExceptions(groups: ExceptionGroup[], window: Window): WorldRecord[] {
  return groups.flatMap((group) => {
    const [from, to] = within(group.series, window);
    return from === to ? [] : [describe(group, to - from)];
  });
}

export function exceptionDetails(group: ExceptionGroup): WorldRecord {
  const details = { stack: [...group.stack], endpoints: [...group.endpoints], priority_parts: priorityParts(group) };
  return describe(group, group.series.size, details);
}

export function exceptionTrails(groups: ExceptionGroup[]): Trail[] {
  return groups
    .filter(({ evidence }) => evidence)
    .map(({ id, server, series }) => ({
      extent: extent(series),
      leads: [
        { op: "exceptions.list", arguments: { environment: server.environment.id, ...minuteOf(extent(series).end) } },
        { op: "exceptions.get", arguments: { id } },
      ],
    }));
}
