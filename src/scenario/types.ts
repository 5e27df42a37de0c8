import type { Task } from "./task.js";

export const LEVELS = ["debug", "info", "warn", "error", "fatal"] as const;
export const DIFFICULTIES = ["easy", "medium", "hard"] as const;
export const ROLE_NAMES = ["app", "nginx", "postgres", "redis", "worker", "host"] as const;
export const SHAPES = ["step", "ramp", "sawtooth"] as const;
export const RUN_STATUSES = ["ok", "failed", "running", "absent"] as const;

export type RoleName = (typeof ROLE_NAMES)[number];
export type Level = (typeof LEVELS)[number];
export type Difficulty = (typeof DIFFICULTIES)[number];

/** Milliseconds, like every time and duration here. The seed picks a value in it. */
export interface Range {
  min: number;
  max: number;
}

/** One machine: `web: { count: 2 }` gives the keys `web` and `web.2`. */
export interface ServerSpec {
  key: string;
  role: RoleName;
  name?: string;
  environment: string;
  dependsOn: string[];
  /** Each metric's normal level. */
  metrics: Record<string, number>;
}

export interface JobSpec {
  name: string;
  on: string;
  every: number;
  takes: number;
}

interface Timed {
  /** From the incident's opening; in a question, from now. */
  at: Range;
  /** Left out, the event goes on until now. */
  lasts?: number;
}

export interface LogEvent extends Timed {
  kind: "log";
  on: string;
  source: string;
  level: Level;
  message: string;
  every?: number;
  evidence: boolean;
}

export interface PastedLine {
  offset: number;
  level: Level;
  message: string;
  evidence: boolean;
}

export interface LinesEvent extends Timed {
  kind: "lines";
  on: string;
  source: string;
  lines: PastedLine[];
  evidence: boolean;
}

export interface ShapeEvent extends Timed {
  kind: "shape";
  on: string;
  metric: string;
  shape: (typeof SHAPES)[number];
  to: number;
  over?: number;
  evidence: boolean;
}

export interface PointsEvent extends Timed {
  kind: "points";
  on: string;
  metric: string;
  points: { offset: number; value: number }[];
  evidence: boolean;
}

export interface JobEvent extends Timed {
  kind: "job";
  job: string;
  status: (typeof RUN_STATUSES)[number];
  takes?: number;
  output?: string;
  evidence: boolean;
}

export interface ExceptionEvent extends Timed {
  kind: "exception";
  on: string;
  type: string;
  message: string;
  stack: string[];
  endpoints: string[];
  every?: number;
  /** The field that holds the evidence. */
  evidence: string | false;
}

export interface TraceEvent extends Timed {
  kind: "trace";
  on: string;
  endpoint: string;
  spans: { name: string; ms: number }[];
  every?: number;
  /** The field that holds the evidence. */
  evidence: string | false;
}

export type TimelineEvent = LogEvent | LinesEvent | ShapeEvent | PointsEvent | JobEvent | ExceptionEvent | TraceEvent;

export interface Usage {
  method: string;
  flow: string;
  callsPerDay: number;
  environment: string;
  evidence: boolean;
}

export interface Option {
  id: string;
  label: string;
}

interface Simulated {
  name: string;
  /** Of its meaning, so that moving or reformatting the file changes nothing. */
  hash: string;
  /** About pasted text that could not be read in full. */
  warnings?: string[];
  prompt: string;
  servers: ServerSpec[];
  jobs: JobSpec[];
  timeline: TimelineEvent[];
  usages: Usage[];
  /** Five, sorted by id. */
  options: Option[];
}

export interface Alert {
  on: string;
  title: string;
  job?: string;
  /** How long before now. */
  opened: Range;
  rule: { metric: string; condition: "above" | "below"; threshold: number; changed?: Range };
}

export interface Incident extends Simulated {
  kind: "incident";
  difficulty: Difficulty;
  alert: Alert;
  cause: string;
  /** The key of the server at fault. */
  culprit: string;
}

export interface Question extends Simulated {
  kind: "question";
  /** `true` where any one marked event proves the answer. */
  needsEvidence: boolean | "all";
}

export type Scenario = Incident | Question | Task;
