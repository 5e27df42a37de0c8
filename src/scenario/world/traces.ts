import { MINUTE } from "../times.js";
import type { TraceEvent } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { fraction, type Key, keyFor, mix } from "./random.js";
import type { Stage } from "./stage.js";
import { background, extent, minuteOf, recurring, type Series, type Window, within } from "./time.js";
import type { WorldRecord } from "./types.js";

/** The sampled requests to one endpoint on one server. */
export interface TraceStream extends Pick<TraceEvent, "endpoint" | "spans"> {
  key: Key;
  environment: string;
  series: Series;
  idAt(index: number): string;
  /** The index that `idAt` gave this id for, if it did. */
  indexOf(id: string): number | undefined;
  evidence?: { id: string; field: string };
}

const USUAL: Pick<TraceEvent, "endpoint" | "spans">[] = [
  {
    endpoint: "GET /",
    spans: [
      { name: "cache get", ms: 4 },
      { name: "render home", ms: 45 },
    ],
  },
  {
    endpoint: "GET /products",
    spans: [
      { name: "SELECT products", ms: 60 },
      { name: "render list", ms: 35 },
    ],
  },
];

// An id is a trace's number, scrambled by a multiplication that can be undone, so no table of ids is needed.
const SCRAMBLE = 0x9e3779b1;
const UNSCRAMBLE = 0x0e8b2f51;
const ID_MASK = 0xffffff;

export function traceStreams(stage: Stage): TraceStream[] {
  const usual = stage.servers
    .filter(({ spec }) => spec.role === "app")
    .flatMap((server) =>
      USUAL.map((shape) => {
        const key = keyFor(server.key, shape.endpoint);
        return { ...shape, key, environment: server.environment.id, series: background(key, 30 * MINUTE) };
      }),
    );
  const scripted = stage.events
    .filter((event) => event.kind === "trace")
    .map((event) => {
      const server = stage.server(event.on);
      return {
        key: event.key,
        endpoint: stage.fill(event.endpoint, server),
        spans: event.spans.map(({ name, ms }) => ({ name: stage.fill(name, server), ms })),
        environment: server.environment.id,
        series: recurring(event.key, event.start, event),
        ...(event.evidence === false ? {} : { evidence: { id: event.id, field: event.evidence } }),
      };
    });
  let next = keyFor(stage.key, "traces");
  return [...usual, ...scripted].map((stream) => {
    const first = next;
    next += stream.series.size;
    const idAt = (index: number): string =>
      `tr-${(Math.imul(first + index, SCRAMBLE) & ID_MASK).toString(16).padStart(6, "0")}`;
    const indexOf = (id: string): number | undefined => {
      const index = (Math.imul(Number.parseInt(id.slice(3), 16), UNSCRAMBLE) - first) & ID_MASK;
      return index < stream.series.size && idAt(index) === id ? index : undefined;
    };
    return { ...stream, idAt, indexOf };
  });
}

function describe(stream: TraceStream, index: number, withSpans: boolean): WorldRecord {
  const { key, endpoint, series, evidence } = stream;
  const spans = stream.spans.map(({ name, ms }, position) => ({
    name,
    duration_ms: Math.ceil(ms * (0.9 + fraction(mix(mix(key, index), position)) / 5)),
  }));
  const record = {
    id: stream.idAt(index),
    endpoint,
    started_at: new Date(series.timeAt(index)),
    duration_ms: spans.reduce((sum, span) => sum + span.duration_ms, 0),
    slowest_span: spans.reduce((a, b) => (b.duration_ms > a.duration_ms ? b : a)).name,
    ...(withSpans ? { spans } : {}),
  };
  return marked(record, evidence?.id, evidence?.field ?? false);
}

export function listTraces(streams: TraceStream[], window: Window): WorldRecord[] {
  return streams
    .flatMap((stream) => {
      const [from, to] = within(stream.series, window);
      return Array.from({ length: to - from }, (_, n) => describe(stream, from + n, false));
    })
    .sort((a, b) => Number(b.duration_ms) - Number(a.duration_ms) || (String(a.id) < String(b.id) ? -1 : 1));
}

export function findTrace(streams: TraceStream[], id: string): WorldRecord | undefined {
  for (const stream of streams) {
    const index = stream.indexOf(id);
    if (index !== undefined) return describe(stream, index, true);
  }
  return undefined;
}

export function traceTrails(streams: TraceStream[]): Trail[] {
  return streams
    .filter(({ evidence }) => evidence)
    .map(({ environment, series, idAt }) => ({
      extent: extent(series),
      leads: [
        { op: "traces.list", arguments: { environment, ...minuteOf(extent(series).end) } },
        { op: "traces.get", arguments: { id: idAt(series.size - 1) } },
      ],
    }));
}
