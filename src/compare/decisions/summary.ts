import { groupBy } from "../../base/lists.js";
import { type Interval, mean, sum } from "../../base/stats/sample.js";
import { judgeTogether, type Verdict, verdictOf } from "../../base/stats/verdict.js";
import { DECISIONS, type DecisionName, type DecisionProbe, type DecisionStep } from "../../episode/decisions/record.js";
import type { Bounded } from "../probe/bounds.js";
import { checkBase } from "../probe/summary.js";
import { cautiousDifferences, type DecisionChange, decisionChange, decisionScore, meanOverSteps } from "./change.js";
import type { DecisionRun } from "./read.js";
import { byWindowAlone } from "./windows.js";

/** One arm at one decision. `value` is its chance of a right move, as the mean of a world's steps. */
export interface DecisionFigures extends Bounded {
  decision: DecisionName;
  /** Those in which the decision arises. */
  worlds: number;
  /** In a world, on average. */
  steps: number;
  /** The probability of each kind of mistake, the likeliest first. */
  outcomes: Record<string, number>;
  /** The part of the probability that was estimated from sampled continuations. */
  sampled: number;
  /** What the model evaluated. A reading from the cache cost nothing. */
  evaluatedTokens: number;
  scenarios: { name: string; value: number }[];
  /** The likeliest mistake of each kind. */
  mistakes: (NonNullable<DecisionStep["mistake"]> & Pick<DecisionProbe, "scenario" | "seed"> & { step: string })[];
}

export interface DecisionArm {
  toolset: string;
  model: string;
  /** False where the server lists only its likeliest tokens. */
  exact: boolean;
  evaluatedTokens: number;
  /** The scenarios to whose evidence this tool set has no way. */
  uncovered: string[];
  decisions: DecisionFigures[];
}

/** `low` and `high` are a 95% interval. The verdict allows for all of one model's comparisons. */
export interface DecisionComparison extends DecisionChange {
  model: string;
  base: string;
  head: string;
  metric: DecisionName;
  verdict: Verdict;
  /** For a route: the same, with every harmless look-up counted as right. */
  withDetours?: Aside;
  /** For arguments: the same for their time window alone. */
  windowAlone?: Aside;
}

/** Another reading of the same probes, with its 95% interval and no verdict. */
export type Aside = Interval & { difference: number };

export interface DecisionSummary {
  format: 1;
  kind: "decisions";
  temperature: number | null;
  arms: DecisionArm[];
  comparisons: DecisionComparison[];
}

type Arm = [DecisionProbe, ...DecisionProbe[]];

export function summariseDecisions(
  { manifest, probes }: DecisionRun,
  options: { base?: string } = {},
): DecisionSummary {
  const names = manifest.toolsets.map(({ name }) => name);
  checkBase(options.base, names);
  const armsOfModels = manifest.models.map(({ name }) => {
    const byToolset = groupBy(
      probes.filter(({ model }) => model === name),
      ({ toolset }) => toolset,
    );
    return names.map((toolset) => byToolset.get(toolset)).filter((arm) => arm !== undefined);
  });
  return {
    format: 1,
    kind: "decisions",
    temperature: manifest.settings.temperature,
    arms: armsOfModels.flat().map((arm) => armOf(arm, manifest)),
    comparisons: armsOfModels.flatMap((arms) => {
      const base = arms.find(([{ toolset }]) => toolset === options.base) ?? arms[0];
      return base
        ? compare(
            base,
            arms.filter((arm) => arm !== base),
          )
        : [];
    }),
  };
}

function armOf(probes: Arm, { inexact, uncovered }: DecisionRun["manifest"]): DecisionArm {
  const [{ toolset, model }] = probes;
  return {
    toolset,
    model,
    exact: !inexact.includes(model),
    evaluatedTokens: tokensOf(probes),
    uncovered: uncovered.flatMap((pair) => (pair.toolset === toolset ? [pair.scenario] : [])),
    decisions: DECISIONS.flatMap((decision) => {
      const arising = probes.filter((probe) => probe.decision === decision && probe.steps.length > 0);
      return arising.length > 0 ? [figuresOf(decision, arising)] : [];
    }),
  };
}

function figuresOf(decision: DecisionName, probes: DecisionProbe[]): DecisionFigures {
  const kinds = new Set(probes.flatMap(({ steps }) => steps.flatMap(({ outcomes }) => Object.keys(outcomes))));
  const outcomes = [...kinds]
    .map((kind) => [kind, meanOverSteps(probes, (step) => step.outcomes[kind] ?? 0)] as const)
    .sort(([, a], [, b]) => b - a);
  const mistakes = probes
    .flatMap(({ scenario, seed, steps }) =>
      steps.flatMap(({ name, mistake }) => (mistake ? [{ scenario, seed, step: name, ...mistake }] : [])),
    )
    .sort((a, b) => b.probability - a.probability);
  return {
    decision,
    ...decisionScore(probes),
    worlds: probes.length,
    steps: mean(probes.map(({ steps }) => steps.length)),
    outcomes: Object.fromEntries(outcomes),
    sampled: meanOverSteps(probes, ({ sampled }) => sampled),
    evaluatedTokens: tokensOf(probes),
    scenarios: [...groupBy(probes, ({ scenario }) => scenario)].map(([name, own]) => ({
      name,
      value: decisionScore(own).value,
    })),
    mistakes: outcomes.flatMap(([kind]) => mistakes.find(({ outcome }) => outcome === kind) ?? []),
  };
}

function tokensOf(probes: DecisionProbe[]): number {
  return sum(probes.map(({ cost }) => cost.evaluatedTokens));
}

function asideOf({ difference, low, high }: DecisionChange): Aside {
  return { difference, low, high };
}

function compare(base: Arm, heads: Arm[]): DecisionComparison[] {
  const tested = heads.flatMap((head) =>
    DECISIONS.flatMap((metric) => {
      const change = decisionChange(base, head, metric);
      return change ? [{ head, metric, change }] : [];
    }),
  );
  const judged = judgeTogether(
    tested.map(({ head, metric }) => ({ differences: cautiousDifferences(base, head, metric), kind: "share" })),
  );
  return tested.map(({ head, metric, change }, index) => {
    const widened = decisionChange(base, head, metric, { alpha: judged[index]?.alpha }) ?? change;
    const lenient = metric === "route" ? decisionChange(base, head, metric, { detours: "right" }) : undefined;
    const window = decisionChange(byWindowAlone(base), byWindowAlone(head), metric);
    return {
      model: base[0].model,
      base: base[0].toolset,
      head: head[0].toolset,
      metric,
      ...change,
      verdict: verdictOf(widened),
      ...(lenient && { withDetours: asideOf(lenient) }),
      ...(window && { windowAlone: asideOf(window) }),
    };
  });
}
