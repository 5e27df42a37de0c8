import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { parseDuration } from "../base/duration.js";
import { collectProblems, InputError } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import { type Document, parseDocuments, readText } from "../base/input/documents.js";
import { validate } from "../base/input/validate.js";
import type { OpenSettings } from "../model/open.js";
import type { ModelSettings } from "../model/types.js";
import { JUDGED_METRICS, type JudgedMetric } from "./primary.js";
import type { Scorer } from "./scorer.js";

/** What only a program can give. In `scenarios`, `toolsets` and `model`, a key of these maps stands for its value. */
export interface Provided extends Pick<OpenSettings, "customModels"> {
  documents?: Map<string, Document>;
  scorer?: Scorer;
}

export interface Settings extends ModelSettings, Provided {
  scenarios: string[];
  toolsets: string[];
  /** Empty when the user named none. */
  model: string[];
  /** Nobody chose `contextSize`, so it may grow to fit the definitions. */
  growContext: boolean;
  seeds: number;
  firstSeed: number;
  /** Gets most of a report's error rate, so that a smaller difference in it can be told. */
  primary?: JudgedMetric;
  out?: string;
  concurrency: number;
  maxSteps: number;
  toolTimeoutMs: number;
  crowd?: number;
  record?: string;
  replay?: string;
  /** Tool sets offer their snapshots' definitions, and no server starts. */
  fromSnapshots?: boolean;
  shard?: { index: number; count: number };
  /** What a gate decides by, and how much of a call is probed. */
  by?: "choice" | "call" | "episodes";
  /** A gate lets head's definitions take this many tokens, whatever their growth. */
  acceptTokens?: number;
  /** Changed tools that a gate lets go untested, or all of them. */
  acceptUncovered?: boolean | string[];
}

export const CONFIG_FILES = ["tooltrial.yaml", "tooltrial.yml", "tooltrial.json"];
const DAY_MS = 86_400_000;

const text = z.string().min(1);
const names = z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(text).min(1));
const whole = (least: number, most: number): z.ZodNumber => z.number().int().min(least).max(most);
const duration = z
  .string()
  .refine((value) => (parseDuration(value) ?? 0) > 0 && (parseDuration(value) ?? 0) <= DAY_MS, {
    error: "must be a length of time with its unit, up to a day, such as 90s or 10m",
  })
  .transform((value) => parseDuration(value) ?? 0);
const shard = z
  .string()
  .transform((value) => /^(\d+)\/(\d+)$/.exec(value) ?? [])
  .transform(([, index, count]) => ({ index: Number(index), count: Number(count) }))
  .refine(({ index, count }) => index >= 1 && index <= count, "must be I/N with I from 1 to N, such as 2/4");

/** Each is a key of the config file, a `TOOLTRIAL_*` variable and a flag. */
const FIELDS = {
  scenarios: names,
  toolsets: names,
  model: names,
  seeds: whole(1, 100_000),
  firstSeed: whole(0, 1_000_000_000),
  primary: z.enum(JUDGED_METRICS),
  out: text,
  baseUrl: z.url({ protocol: /^https?$/, error: "must be an address such as http://127.0.0.1:8080/v1" }),
  calls: z.enum(["auto", "native", "prompted", "constrained"]),
  concurrency: whole(1, 256),
  maxSteps: whole(1, 200),
  temperature: z.number().min(0).max(2),
  contextSize: whole(256, 4_194_304),
  maxOutputTokens: whole(1, 262_144),
  timeout: duration,
  toolTimeout: duration,
  cache: z.boolean(),
  cacheDir: text,
  cacheSizeMb: whole(1, 1_000_000),
  crowd: whole(0, 300),
  record: text,
  replay: text,
  fromSnapshots: z.boolean(),
  shard,
  by: z.enum(["choice", "call", "episodes"]),
  acceptTokens: whole(1, 100_000_000),
  acceptUncovered: z.union([z.boolean(), z.array(text), text.transform((list) => list.split(","))]),
};

type Field = keyof typeof FIELDS;
type Given = { [Name in Field]?: z.output<(typeof FIELDS)[Name]> };

/** Settings as a program passes them: the flags' names in camel case. */
export type SettingsInput = {
  [Name in Field]?: (typeof FIELDS)[Name] extends typeof names ? string | string[] : z.input<(typeof FIELDS)[Name]>;
};

export const FIELD_NAMES = Object.keys(FIELDS) as Field[];
const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Defaults < `tooltrial.yaml` < `TOOLTRIAL_*` variables < flags. Flags that are no settings are ignored. */
export function loadSettings(flags: object = {}, defaults: Partial<Settings> = {}): Settings {
  const layers = collectProblems([fromFile, fromEnvironment, () => fromFlags(flags)], (read) => read());
  const { timeout, toolTimeout, ...given }: Given = Object.assign({}, ...layers);
  if (given.record !== undefined && given.replay !== undefined) {
    throw new InputError("--record and --replay exclude each other. Record once, then replay.");
  }
  return {
    scenarios: ["incidents"],
    toolsets: ["naive", "compact"],
    model: [],
    seeds: 3,
    firstSeed: 1,
    calls: "auto",
    concurrency: 1,
    maxSteps: 10,
    temperature: 0.7,
    contextSize: 8192,
    maxOutputTokens: 512,
    cache: true,
    cacheDir: join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tooltrial"),
    cacheSizeMb: 500,
    growContext: (given.contextSize ?? defaults.contextSize) === undefined,
    ...defaults,
    ...given,
    ...(flags as { provided?: Provided }).provided,
    timeoutMs: timeout ?? defaults.timeoutMs ?? 600_000,
    toolTimeoutMs: toolTimeout ?? defaults.toolTimeoutMs ?? 60_000,
  };
}

function fromFile(): Given {
  const [file, second] = CONFIG_FILES.filter((name) => existsSync(name));
  if (file === undefined) return {};
  if (second !== undefined) throw new InputError(`Both ${file} and ${second} are here. Keep one of them.`);
  return Object.assign({}, ...collectProblems(parseDocuments(readText(file), file), fromDocument));
}

/** `first-seed`, `first_seed` and `firstSeed` are one key. */
function fromDocument(document: Document): Given {
  const bare = (key: string): string => key.toLowerCase().replace(/[-_]/g, "");
  const written = isRecord(document.value) ? Object.keys(document.value) : [];
  const spelling = (field: Field): string => written.find((key) => bare(key) === bare(field)) ?? kebab(field);
  return read(document, spelling, { format: z.literal(1).optional() });
}

function fromEnvironment(): Given {
  const spelling = (field: Field): string => `TOOLTRIAL_${kebab(field).replaceAll("-", "_").toUpperCase()}`;
  return fromValues(spelling, (field) => {
    const value = process.env[spelling(field)] || undefined;
    if (FIELDS[field] === names) return value?.split(",").map((name) => name.trim());
    const isSwitch = ["cache", "fromSnapshots", "acceptUncovered"].includes(field);
    return isSwitch && /^(0|1|true|false)$/.test(value ?? "") ? value === "1" || value === "true" : value;
  });
}

function fromFlags(flags: Partial<Record<Field, unknown>>): Given {
  return fromValues(
    (field) => `--${kebab(field)}`,
    (field) => flags[field],
  );
}

function fromValues(spelling: (field: Field) => string, valueFor: (field: Field) => unknown): Given {
  const value = Object.fromEntries(FIELD_NAMES.map((field) => [spelling(field), valueFor(field)]));
  try {
    return read({ file: "", value, lineOf: () => undefined }, spelling);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.problems.map(({ message }) => ({ message }))) : error;
  }
}

function read(document: Document, spelling: (field: Field) => string, extra: z.ZodRawShape = {}): Given {
  const shape = Object.fromEntries(FIELD_NAMES.map((field) => [spelling(field), FIELDS[field].optional()]));
  const values = validate(z.strictObject({ ...shape, ...extra }), document);
  const given = FIELD_NAMES.map((field) => [field, values[spelling(field)]]);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
