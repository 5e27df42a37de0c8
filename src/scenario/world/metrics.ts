import { DAY, METRIC_STEP, MINUTE } from "../times.js";
import type { PointsEvent, ShapeEvent } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { fraction, type Key, keyFor, mix } from "./random.js";
import { found, type Placed, type Server, type Stage } from "./stage.js";
import { ALL_TIME, minuteOf, NOW, type Window } from "./time.js";
import type { WorldRecord } from "./types.js";

/** From `start` to `end`, a metric moves from `from` towards `to`. Of two changes at once, the later one holds. */
interface Change extends Window {
  from: number;
  to: number;
  progressAt(time: number): number;
  /** Pasted points, which stand in for the generated ones in their span. */
  points?: { time: number; value: number }[];
  evidence?: string | undefined;
}

export interface Metric {
  name: string;
  key: Key;
  normal: number;
  changes: Change[];
}

interface Point {
  time: number;
  value: number;
  /** Set where the point is evidence. */
  proves: Change | undefined;
}

export function metricNames(server: Server): string[] {
  return Object.keys(server.spec.metrics).sort();
}

export function metricOf(stage: Stage, server: Server, name: string): Metric {
  const metric: Metric = { name, key: keyFor(server.key, name), normal: found(server.spec.metrics[name]), changes: [] };
  const events = stage.events
    .filter((event) => event.kind === "shape" || event.kind === "points")
    .filter((event) => event.on === server.spec.key && event.metric === name)
    .sort((a, b) => a.start - b.start);
  for (const event of events) {
    const from = levelAt(metric, event.start);
    metric.changes.push(event.kind === "shape" ? shaped(event, from, stage.origin) : pasted(event, from));
  }
  if (events.length === 0) metric.changes.push(...breach(stage, server, metric));
  return metric;
}

function shaped(event: Placed<ShapeEvent>, from: number, origin: number): Change {
  const { start, shape, to, lasts } = event;
  const ramp = Math.max(1, lasts ?? (start < origin ? origin : NOW) - start);
  const over = event.over ?? (shape === "ramp" ? ramp : 30 * MINUTE);
  const progressAt = (time: number): number => {
    if (shape === "step") return 1;
    return shape === "ramp" ? Math.min(1, (time - start) / over) : ((time - start) % over) / over;
  };
  const end = lasts === undefined ? ALL_TIME.end : start + lasts;
  return { start, end, from, to, progressAt, evidence: event.evidence ? event.id : undefined };
}

/** After the last pasted point, the metric stays about there. */
function pasted(event: Placed<PointsEvent>, from: number): Change {
  const points = event.points.map(({ offset, value }) => ({ time: event.start + offset, value }));
  const to = points.reduce((far, { value }) => (Math.abs(value - from) > Math.abs(far - from) ? value : far), from);
  const rest = to === from ? 1 : (found(points.at(-1)).value - from) / (to - from);
  const evidence = event.evidence ? event.id : undefined;
  return { start: event.start, end: ALL_TIME.end, from, to, progressAt: () => rest, points, evidence };
}

/** Where the timeline leaves the alert's metric alone, it crosses the threshold just before the incident opens. */
function breach({ scenario, origin }: Stage, server: Server, { name, key, normal }: Metric): Change[] {
  if (scenario.kind !== "incident" || scenario.alert.on !== server.spec.key) return [];
  const { metric, condition, threshold } = scenario.alert.rule;
  const sign = condition === "above" ? 1 : -1;
  if (metric !== name || sign * (normal - threshold) > 0) return [];
  const beyond = (Math.abs(threshold) || 1) * (0.5 + fraction(key) / 2) * (sign > 0 ? 3 : 0.8);
  const to = threshold + sign * beyond;
  return [{ start: origin - METRIC_STEP, end: ALL_TIME.end, from: normal, to, progressAt: () => 1 }];
}

function changeAt({ changes }: Metric, time: number): Change | undefined {
  return changes.findLast(({ start, end }) => start <= time && time < end);
}

function levelAt(metric: Metric, time: number): number {
  const change = changeAt(metric, time);
  return change ? change.from + (change.to - change.from) * change.progressAt(time) : metric.normal;
}

/** Only a point that is at least half way shows a change. */
function proof(change: Change | undefined, level: number): Change | undefined {
  return change?.evidence && Math.abs(level - change.from) * 2 >= Math.abs(change.to - change.from)
    ? change
    : undefined;
}

function valueAt({ name, key }: Metric, level: number, time: number): number {
  const isShare = name.endsWith("percent");
  if (isShare && level >= 100) return 100;
  const daily = 1 - 4 * Math.abs((time % DAY) / DAY - 0.5);
  const wobble = 0.03 * daily + 0.06 * (fraction(mix(key, time / METRIC_STEP)) - 0.5);
  const value = level + wobble * (isShare ? Math.min(level, 100 - level) : level);
  if (Math.abs(value) >= 10) return Math.round(value);
  return Number(value.toPrecision(2));
}

function pointsIn(metric: Metric, { start, end }: Window): Point[] {
  const points: Point[] = [];
  for (let time = Math.ceil(start / METRIC_STEP) * METRIC_STEP; time < end; time += METRIC_STEP) {
    const change = changeAt(metric, time);
    if (time <= (change?.points?.at(-1)?.time ?? 0)) continue;
    const level = levelAt(metric, time);
    points.push({ time, value: valueAt(metric, level, time), proves: proof(change, level) });
  }
  for (const change of metric.changes) {
    for (const { time, value } of change.points ?? []) {
      if (time < start || time >= end || changeAt(metric, time) !== change) continue;
      points.push({ time, value, proves: proof(change, value) });
    }
  }
  return points.sort((a, b) => a.time - b.time);
}

export function queryMetric(metric: Metric, window: Window): WorldRecord[] {
  return pointsIn(metric, window).map(({ time, value, proves }) =>
    marked({ time: new Date(time), value }, proves?.evidence, "value"),
  );
}

/** No row for a window without points. A row is evidence if one of the values that it shows is. */
export function summariseMetric(metric: Metric, window: Window): WorldRecord[] {
  const points = pointsIn(metric, window);
  const [first, last] = [points[0], points.at(-1)];
  if (first === undefined || last === undefined) return [];
  const min = points.reduce((a, b) => (b.value < a.value ? b : a));
  const max = points.reduce((a, b) => (b.value > a.value ? b : a));
  const values = { first: first.value, last: last.value, min: min.value, max: max.value };
  const [field, point] = Object.entries({ max, min, last, first }).find(([, { proves }]) => proves) ?? [false as const];
  return [marked({ metric: metric.name, ...values, peak_at: new Date(max.time) }, point?.proves?.evidence, field)];
}

export function metricTrails(server: Server, metric: Metric): Trail[] {
  return metric.changes.flatMap((change) => {
    if (change.evidence === undefined) return [];
    const window = { start: change.start, end: Math.min(change.end, ALL_TIME.end) };
    const times = pointsIn(metric, window).flatMap(({ time, proves }) => (proves === change ? time : []));
    const [start, end] = [times[0], times.at(-1)];
    if (start === undefined || end === undefined) return [];
    const filters = { server: server.id, metric: metric.name, ...minuteOf(end) };
    return {
      extent: { start, end },
      leads: ["metrics.query", "metrics.summary"].map((op) => ({ op, arguments: filters })),
    };
  });
}
