import { byText } from "../../base/lists.js";
import type { Episode, Outcome, ScoredCall, Tokens } from "../../episode/score/episode.js";
import { needlessCalls, toolErrors } from "../../episode/score/waste.js";
import type { Traits } from "../../run/traits.js";
import { storedTraits } from "./designs.js";
import { lostAt } from "./losses.js";
import { choseRightly, type Mistake, mistakesOf } from "./mistakes.js";
import { armKey, episodesOf, pairKey, type Runs } from "./runs.js";
import type { Stage } from "./types.js";

const MOST_SHARED = 20_000;

/** The few hundred bytes of an episode that a summary needs. Transcripts are dropped as they are read. */
export interface Result
  extends Pick<Episode, "scenario" | "seed" | "cluster" | "difficulty" | "ending" | "solved" | "lucky" | "steps"> {
  kind: Episode["kind"];
  error: string | undefined;
  evidence: boolean | undefined;
  /** The closing answer was right, earned or not. A task has none. */
  right: boolean | undefined;
  lostAt: Stage | undefined;
  outcomes: Outcome[];
  notRun: NonNullable<ScoredCall["notRun"]>[];
  recovered: number;
  protocolErrors: number;
  toolErrors: number;
  needlessCalls: number;
  tokens: Tokens;
  promptTokens: number;
  cachedTokens: number;
  /** The response cache gave every reply. */
  fromCache: boolean;
  mistakes: Mistake[];
}

export interface ArmResults {
  model: string;
  toolset: string;
  /** By `pairKey`, in order of scenario and seed, so that no sum depends on the order of play. */
  results: Map<string, Result>;
  unplayed: number;
  traits?: Traits;
}

export interface Collected {
  runs: Runs;
  arms: ArmResults[];
  duplicates: number;
}

export function isScored(result: Result | undefined): result is Result & { error: undefined } {
  return result !== undefined && result.ending !== "error";
}

/** Reads every episode once. Of an episode's copies, the first that is no error counts. */
export async function collect(runs: Runs): Promise<Collected> {
  const planned = plannedPairs(runs);
  const arms = new Map<string, ArmResults>();
  for (const [key, { model, toolset }] of planned) arms.set(key, { model, toolset, results: new Map(), unplayed: 0 });
  const shared = sharing();
  let duplicates = 0;
  for await (const episode of episodesOf(runs)) {
    const { model, toolset } = episode;
    const arm = arms.get(armKey(episode)) ?? { model, toolset, results: new Map(), unplayed: 0 };
    arms.set(armKey(episode), arm);
    const key = pairKey(episode);
    if (!isScored(arm.results.get(key))) arm.results.set(key, resultOf(episode, shared));
    else if (episode.ending !== "error") duplicates++;
  }
  const traits = await storedTraits(runs.joined);
  for (const [key, arm] of arms) {
    arm.traits = traits.get(arm.toolset);
    arm.results = new Map([...arm.results].sort(([, a], [, b]) => byText(a.scenario, b.scenario) || a.seed - b.seed));
    arm.unplayed = [...(planned.get(key)?.pairs ?? [])].filter((pair) => !arm.results.has(pair)).length;
  }
  return { runs, arms: [...arms.values()], duplicates };
}

/** Folder by folder, since two folders need not have played each other's seeds or models. */
function plannedPairs({ manifests }: Runs): Map<string, { model: string; toolset: string; pairs: Set<string> }> {
  const planned: ReturnType<typeof plannedPairs> = new Map();
  for (const { models, toolsets, scenarios, seeds, uncovered } of manifests) {
    const keys = scenarios.map(({ name }) => ({ name, pairs: seeds.map((seed) => pairKey({ scenario: name, seed })) }));
    for (const { name: model } of models) {
      for (const { name: toolset } of toolsets) {
        const arm = planned.get(armKey({ model, toolset })) ?? { model, toolset, pairs: new Set<string>() };
        planned.set(armKey(arm), arm);
        const skipped = new Set(uncovered.filter((item) => item.toolset === toolset).map((item) => item.scenario));
        for (const pair of keys.flatMap(({ name, pairs }) => (skipped.has(name) ? [] : pairs))) arm.pairs.add(pair);
      }
    }
  }
  return planned;
}

function resultOf(episode: Episode, shared: <T>(value: T) => T): Result {
  const { scenario, seed, cluster, difficulty, ending, solved, lucky, steps, tokens, calls, timing } = episode;
  const solvedByRules = episode.overruled ? !solved : solved;
  return {
    scenario: shared(scenario),
    seed,
    cluster: shared(cluster),
    difficulty,
    ending,
    solved,
    lucky,
    steps,
    tokens,
    kind: episode.kind,
    error: episode.error,
    evidence: episode.evidenceStep === undefined ? undefined : episode.evidenceStep !== null,
    right: episode.kind === "task" ? undefined : solvedByRules || lucky || rightWithoutNeed(episode),
    lostAt: lostAt(episode),
    outcomes: shared(calls.map((call) => call.outcome)),
    notRun: shared(calls.flatMap((call) => call.notRun ?? [])),
    recovered: calls.filter((call) => call.recovered).length,
    protocolErrors: calls.filter((call) => call.protocolError).length,
    toolErrors: toolErrors(episode),
    needlessCalls: needlessCalls(episode),
    promptTokens: timing.promptTokens,
    cachedTokens: timing.cachedTokens,
    fromCache: steps > 0 && timing.cacheHits >= steps,
    mistakes: mistakesOf(episode).map(shared),
  };
}

/** A question that needs no tool is not solved after a call, however right the answer. */
function rightWithoutNeed({ evidenceStep, closing }: Episode): boolean {
  return evidenceStep === undefined && closing !== undefined && choseRightly(closing);
}

/** Equal values share one copy, which keeps a large run small. Values that never recur must not fill the table. */
function sharing(): <T>(value: T) => T {
  const known = new Map<string, unknown>();
  return <T>(value: T): T => {
    const key = JSON.stringify(value);
    if (known.has(key)) return known.get(key) as T;
    if (known.size === MOST_SHARED) known.clear();
    known.set(key, value);
    return value;
  };
}
