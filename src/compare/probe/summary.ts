import { InputError, suggestOrList } from "../../base/errors.js";
import { groupBy } from "../../base/lists.js";
import { holm } from "../../base/stats/holm.js";
import { ALPHA, type Interval, sum } from "../../base/stats/sample.js";
import type { Probe } from "../../episode/probe/record.js";
import type { ProbeManifest } from "../../run/probe/manifest.js";
import { MEASURES, type Measure } from "../../run/probe/settings.js";
import { type Bounded, generalChange, meanOf, meanScore, pairUp, scoreOf } from "./bounds.js";
import { shareOf, type TaskLoss, taskLosses } from "./moves.js";

export interface ProbedTask
  extends Pick<Probe, "prompt" | "acceptable" | "tools" | "none" | "unexplored" | "wrongCall"> {
  name: string;
  choice: number;
  call?: number;
  bounds: { choice: Interval; call?: Interval; callEstimate?: Interval };
}

/** One row of the confusion matrix: where the probability went, on the tasks that have the same right moves. */
export interface ConfusionRow extends Pick<Probe, "acceptable" | "tools" | "none" | "unexplored"> {
  tasks: number;
}

export interface ProbeArm {
  toolset: string;
  model: string;
  /** False where the server lists only its likeliest tokens. */
  exact: boolean;
  /** What the model evaluated for the stored probes. One from the cache cost nothing. */
  evaluatedTokens: number;
  /** The part of those that was the definitions and the system text. */
  prefixTokens: number;
  /** Estimated in the o200k vocabulary. */
  definitionTokens: number;
  choice: Bounded;
  call?: Bounded;
  /** On so many tasks only the likeliest wording of some free text was followed. The bounds if the others go alike. */
  callEstimate?: Bounded & { tasks: number };
  /** Each offered tool, with the scores of the tasks for which it is right. */
  tools: { name: string; tokens: number; tasks: number; choice?: Bounded; call?: Bounded }[];
  /** The score of the tasks for which no tool is right, if there are any. */
  noCall?: Bounded & { tasks: number };
  confusion: ConfusionRow[];
  tasks: ProbedTask[];
}

/** Head minus base on the tasks that both have, with a 95% interval for requests like these. */
export interface ProbeComparison extends Interval {
  model: string;
  base: string;
  head: string;
  metric: Measure;
  difference: number;
  /** Adjusted by Holm's method over the tool sets that are compared with base. */
  p: number;
  verdict: "better" | "worse" | "unclear";
  tasks: number;
  losses: TaskLoss[];
}

export interface ProbeSummary {
  format: 1;
  kind: "probes";
  by: Measure;
  temperature: number | null;
  /** Those that the manifest lists. An arm with fewer is unfinished. */
  tasks: number;
  arms: ProbeArm[];
  comparisons: ProbeComparison[];
}

export interface ProbeRun {
  manifest: ProbeManifest;
  probes: Probe[];
}

export function measuresOf(by: Measure): Measure[] {
  return by === "call" ? [...MEASURES] : ["choice"];
}

export function checkBase(base: string | undefined, names: string[]): void {
  if (base === undefined || names.includes(base)) return;
  throw new InputError(`--base: there is no tool set "${base}".${suggestOrList(base, names)}`);
}

export function summariseProbes({ manifest, probes }: ProbeRun, options: { base?: string } = {}): ProbeSummary {
  const names = manifest.toolsets.map(({ name }) => name);
  checkBase(options.base, names);
  const position = new Map(manifest.scenarios.map(({ name }, index) => [name, index]));
  const ordered = probes.toSorted((a, b) => (position.get(a.scenario) ?? 0) - (position.get(b.scenario) ?? 0));
  const parts = manifest.models.map(({ name: model }) => {
    const byToolset = groupBy(
      ordered.filter((probe) => probe.model === model),
      ({ toolset }) => toolset,
    );
    const arms = names.map((name) => byToolset.get(name)).filter((arm) => arm !== undefined);
    const base = arms.find(([{ toolset }]) => toolset === options.base) ?? arms[0] ?? [];
    const heads = arms.filter((arm) => arm !== base);
    return {
      arms: arms.map((arm) => armOf(arm, manifest)),
      comparisons: measuresOf(manifest.probe.by).flatMap((measure) => compare(base, heads, measure)),
    };
  });
  return {
    format: 1,
    kind: "probes",
    by: manifest.probe.by,
    temperature: manifest.settings.temperature,
    tasks: manifest.scenarios.length,
    arms: parts.flatMap(({ arms }) => arms),
    comparisons: parts.flatMap(({ comparisons }) => comparisons),
  };
}

function armOf(probes: [Probe, ...Probe[]], { offers, inexact, probe: { by } }: ProbeManifest): ProbeArm {
  const [{ toolset, model }] = probes;
  const offer = offers.find((each) => each.toolset === toolset);
  const offered = offer?.tools ?? [];
  const scores = (some: Probe[]): Pick<ProbeArm, Measure> => ({
    choice: meanScore(some, "choice"),
    ...(by === "call" && { call: meanScore(some, "call") }),
  });
  const place = ({ acceptable: [first] }: ConfusionRow): number =>
    first === undefined ? offered.length : offered.findIndex(({ name }) => name === first);
  const rows = [...groupBy(probes, ({ acceptable }) => JSON.stringify(acceptable.toSorted())).values()].map((row) => ({
    acceptable: row[0].acceptable,
    tasks: row.length,
    tools: Object.fromEntries(offered.map(({ name }) => [name, meanOf(row, (probe) => shareOf(probe, name))])),
    none: meanOf(row, ({ none }) => none),
    unexplored: meanOf(row, ({ unexplored }) => unexplored),
  }));
  const toolless = probes.filter(({ acceptable }) => acceptable.length === 0);
  return {
    toolset,
    model,
    exact: !inexact.includes(model),
    evaluatedTokens: sum(probes.map(({ cost }) => cost.evaluatedTokens)),
    prefixTokens: sum(probes.map(({ cost }) => cost.prefixTokens)),
    definitionTokens: offer?.tokens ?? 0,
    ...scores(probes),
    ...estimateOf(probes),
    tools: offered.map((tool) => {
      const own = probes.filter(({ acceptable }) => acceptable.includes(tool.name));
      return { ...tool, tasks: own.length, ...(own.length > 0 && scores(own)) };
    }),
    ...(toolless.length > 0 && { noCall: { ...meanScore(toolless, "choice"), tasks: toolless.length } }),
    confusion: rows.sort((a, b) => place(a) - place(b)),
    tasks: probes.map(taskOf),
  };
}

/** An arm's `call` keeps the bounds that hold with no assumption. */
function estimateOf(probes: Probe[]): Pick<ProbeArm, "call" | "callEstimate"> {
  const tasks = probes.filter(({ callEstimate }) => callEstimate).length;
  if (tasks === 0) return {};
  const estimate = meanScore(probes, "call");
  const strict = probes.map((probe) => ({ ...probe, callEstimate: undefined }));
  return { call: { ...meanScore(strict, "call"), value: estimate.value }, callEstimate: { ...estimate, tasks } };
}

function taskOf(probe: Probe): ProbedTask {
  const { scenario: name, prompt, acceptable, tools, none, unexplored, choice, call, callEstimate, wrongCall } = probe;
  return {
    name,
    prompt,
    acceptable,
    choice: scoreOf(probe, "choice").value,
    ...(call && { call: scoreOf(probe, "call").value }),
    tools,
    none,
    unexplored,
    bounds: { choice, call, callEstimate },
    ...(wrongCall && { wrongCall }),
  };
}

function compare(base: Probe[], heads: Probe[][], metric: Measure): ProbeComparison[] {
  const tested = heads.flatMap((head) => {
    const pairs = pairUp(base, head);
    const [first] = pairs;
    if (first === undefined) return [];
    const names = { model: first.base.model, base: first.base.toolset, head: first.head.toolset };
    return [{ ...names, metric, ...generalChange(pairs, metric), pairs }];
  });
  const adjusted = holm(tested.map(({ p }) => p));
  return tested.map(({ pairs, ...comparison }, index) => {
    const p = adjusted[index] ?? 1;
    const verdict = p >= ALPHA ? "unclear" : comparison.difference < 0 ? "worse" : "better";
    return { ...comparison, p, verdict, tasks: pairs.length, losses: taskLosses(pairs, metric) };
  });
}
