import { groupBy } from "../../base/lists.js";
import { ROLES } from "../roles.js";
import { SECOND } from "../times.js";
import { LEVELS, type Level, type LinesEvent } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { type Key, keyFor, mix, pick } from "./random.js";
import { found, type Placed, type Server, type Stage } from "./stage.js";
import { background, extent, minuteOf, recurring, type Series, type Window, within } from "./time.js";
import type { WorldRecord } from "./types.js";

const DECOY_EVERY = 30 * SECOND;

/** Lines of one source, level and wording. */
export interface Stream extends Series {
  source: string;
  level: Level;
  /** Streams with equal patterns share a row of a summary. */
  pattern: string;
  /** Stretches of text that all of its lines have. */
  literals: string[];
  evidence: string | undefined;
  messageAt(index: number): string;
  /** Orders the lines of one second. */
  rankAt(index: number): number;
}

export interface LogFilter {
  source?: string | undefined;
  level?: Level | undefined;
  text?: string | undefined;
  window: Window;
}

export function logStreams(stage: Stage, server: Server): Stream[] {
  const generated = (
    key: Key,
    series: Series,
    source: string,
    level: Level,
    template: string,
    evidence?: string,
  ): Stream => {
    const { literals, render } = stage.text(template, server);
    const textKey = mix(key, -2);
    const messageAt = (index: number): string => render(mix(textKey, index), series.timeAt(index));
    const pattern = patternOf(source, level, literals.join("0"));
    return { ...series, source, level, pattern, literals, evidence, messageAt, rankAt: () => key };
  };
  const { noise, decoys } = ROLES[server.spec.role];
  const decoy = pick(keyFor(server.key, "decoy"), decoys);
  const usual: typeof noise = decoy ? [...noise, [found(noise[0])[0], "error", DECOY_EVERY, decoy]] : noise;
  const streams = usual.map(([source, level, every, template], index) => {
    const key = mix(server.key, index);
    return generated(key, background(key, every), source, level, template);
  });
  for (const event of stage.events) {
    if (event.kind === "job" || event.on !== server.spec.key) continue;
    if (event.kind === "lines") streams.push(...pastedStreams(event));
    if (event.kind !== "log") continue;
    const { key, start, source, level, message, evidence, id } = event;
    streams.push(generated(key, recurring(key, start, event), source, level, message, evidence ? id : undefined));
  }
  return streams;
}

function patternOf(source: string, level: Level, message: string): string {
  return `${source} ${level} ${message.replace(/\d+/g, "0")}`;
}

function pastedStreams({ id, key, start, source, lines }: Placed<LinesEvent>): Stream[] {
  const placed = lines.map((line, position) => ({ ...line, position }));
  const groups = groupBy(placed, (line) => `${line.evidence} ${patternOf(source, line.level, line.message)}`);
  return [...groups.values()].map((group) => {
    const { level, message, evidence } = group[0];
    return {
      source,
      level,
      pattern: patternOf(source, level, message),
      literals: message.split(/\d+/),
      evidence: evidence ? id : undefined,
      size: group.length,
      timeAt: (index) => start + found(group[index]).offset,
      messageAt: (index) => found(group[index]).message,
      rankAt: (index) => key + found(group[index]).position,
    };
  });
}

/** The indices of a stream's matching lines. Lines are written out only where the text filter needs it. */
function matches(stream: Stream, { source, level, text, window }: LogFilter): { count: number; at(n: number): number } {
  const wanted = (source ?? stream.source) === stream.source && gravity(stream.level) >= gravity(level ?? "debug");
  const [from, to] = wanted ? within(stream, window) : [0, 0];
  const needle = text?.toLowerCase();
  if (needle === undefined || stream.literals.some((literal) => literal.toLowerCase().includes(needle))) {
    return { count: to - from, at: (n) => from + n };
  }
  const indices: number[] = [];
  for (let index = from; index < to; index++) {
    if (stream.messageAt(index).toLowerCase().includes(needle)) indices.push(index);
  }
  return { count: indices.length, at: (n) => found(indices[n]) };
}

function gravity(level: Level): number {
  return LEVELS.indexOf(level);
}

interface Line {
  stream: Stream;
  index: number;
  time: number;
}

function lineOf(stream: Stream, index: number): Line {
  return { stream, index, time: stream.timeAt(index) };
}

function newestFirst(a: Line, b: Line): number {
  return b.time - a.time || b.stream.rankAt(b.index) - a.stream.rankAt(a.index);
}

export function queryLogs(streams: Stream[], filter: LogFilter): WorldRecord[] {
  const lines: Line[] = [];
  for (const stream of streams) {
    const { count, at } = matches(stream, filter);
    for (let n = count - 1; n >= 0; n--) lines.push(lineOf(stream, at(n)));
  }
  return lines.sort(newestFirst).map(({ stream, index, time }) => {
    const { source, level, evidence } = stream;
    return marked({ time: new Date(time), source, level, message: stream.messageAt(index) }, evidence, "message");
  });
}

/** A row's example is its newest line, and the row is evidence only if that line is. */
export function summariseLogs(streams: Stream[], filter: LogFilter): WorldRecord[] {
  const rows = new Map<string, { count: number; first: number; last: Line }>();
  for (const stream of streams) {
    const { count, at } = matches(stream, filter);
    if (count === 0) continue;
    const [first, last] = [stream.timeAt(at(0)), lineOf(stream, at(count - 1))];
    const row = rows.get(stream.pattern) ?? { count: 0, first, last };
    rows.set(stream.pattern, {
      count: row.count + count,
      first: Math.min(row.first, first),
      last: newestFirst(last, row.last) < 0 ? last : row.last,
    });
  }
  return [...rows.values()]
    .sort(
      (a, b) =>
        gravity(b.last.stream.level) - gravity(a.last.stream.level) || b.count - a.count || newestFirst(a.last, b.last),
    )
    .map(({ count, first, last: { stream, index, time } }) => {
      const { source, level, evidence } = stream;
      const example = stream.messageAt(index);
      return marked(
        { source, level, count, first_at: new Date(first), last_at: new Date(time), example },
        evidence,
        "example",
      );
    });
}

export function logTrails(server: Server, streams: Stream[]): Trail[] {
  return streams
    .filter(({ evidence }) => evidence !== undefined)
    .map((stream) => {
      const { source, level, literals } = stream;
      const text = literals.reduce((a, b) => (b.length > a.length ? b : a)).trim();
      const span = extent(stream);
      const filters = { server: server.id, source, level, ...(text === "" ? {} : { text }), ...minuteOf(span.end) };
      return { extent: span, leads: ["logs.query", "logs.summary"].map((op) => ({ op, arguments: filters })) };
    });
}
