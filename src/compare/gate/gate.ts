import { plural } from "../../base/figures.js";
import { checkTasks } from "../../episode/fit-task.js";
import { countOffer } from "../../model/definition-tokens.js";
import { ModelError } from "../../model/types.js";
import { loadOnlyScenarios } from "../../run/inputs.js";
import { openDefinitions } from "../../run/probe/inputs.js";
import { loadSides, pairSides } from "../../run/sides/load.js";
import { openSides } from "../../run/sides/open.js";
import { followRenames, statedRenames } from "../../run/sides/renames.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import { isAboutRunningCalls } from "../../tools/live/offer.js";
import type { ToolProvider } from "../../tools/provider.js";
import { unseenByProbes } from "../probe/gate/sections.js";
import { type Change, changesBetween } from "./changes.js";
import { isPlaceholder, notAccepted, uncoveredTools } from "./coverage.js";
import { explainGrowth, explainUncovered, growthFigures, notComparedOf, ONLY_PLACEHOLDERS } from "./message.js";
import { type GateOptions, probedBy, readOptions } from "./options.js";
import { compareEpisodes, forecastEpisodes, type Gate } from "./play.js";
import { choosePlayable } from "./playable.js";
import { compareProbes, firstMoveOf } from "./probe.js";
import type { GateResult, Outcome } from "./result.js";

export type { GateOptions, GateResult };

type Covered = Outcome & { uncoveredTools?: string[] };

const EXIT_CODES = { pass: 0, fail: 1, undecided: 3, error: 4 } as const;
const NO_MODEL = "How a model does with either side: none was asked.";

/** Says whether head may replace base. */
export async function gate(options: GateOptions): Promise<GateResult> {
  const warn = (text: string): void => {
    if (!(options.tokensOnly && isAboutRunningCalls(text))) options.warn?.(text);
  };
  const { references, settings, limits } = readOptions(options);
  const by = options.tokensOnly ? undefined : probedBy(settings);
  const loaded = loadSides(references, settings);
  const toolsets = pairSides(loaded, warn);
  const written = options.tokensOnly ? [] : loadOnlyScenarios(settings);
  const { sides, renames, close } = await openSides(
    toolsets,
    { ...settings, warn, signal: options.signal, renames: statedRenames(written) },
    by && openDefinitions,
  );
  try {
    const changes = changesBetween(sides, renames);
    // Other servers' tools would dilute the growth.
    const tokensOf = (side: ToolProvider): number => countOffer(side.own ?? side).tokens;
    const [base, head] = [tokensOf(sides.base), tokensOf(sides.head)];
    const growth = (head - base) / base;
    const tokens = { base, head, growth, limit: limits.tokenGrowth, accepted: settings.acceptTokens };
    const scenarios = written.map((each) => followRenames(each, renames, [sides.base, sides.head]));
    const { verdict, reason, message, ...found }: Covered =
      withoutModel(changes, tokens, options) ??
      (await withModel(scenarios, { options, settings, limits, loaded, sides, renames, changes, warn }));
    const { notCompared = [], uncoveredTools = [], unsolved: _, ...details } = found;
    const unseen = by ? unseenByProbes(by, changes) : notComparedOf(toolsets, settings.replay !== undefined);
    return {
      format: 1,
      verdict,
      reason,
      message,
      ...details,
      exitCode: EXIT_CODES[countsAs(verdict, reason, options)],
      ...references,
      changes,
      tokens,
      uncoveredTools,
      notCompared: [...notCompared, ...unseen],
    };
  } finally {
    await close();
  }
}

function countsAs(verdict: Outcome["verdict"], reason: Outcome["reason"], options: GateOptions): Outcome["verdict"] {
  if (reason === "dry_run") return "pass";
  if (verdict !== "undecided" || (reason === "placeholders" && options.onUndecided === "pass")) return verdict;
  return options.onUndecided ?? verdict;
}

function withoutModel(changes: Change[], tokens: GateResult["tokens"], options: GateOptions): Outcome | undefined {
  const notCompared = [NO_MODEL];
  if (changes.length === 0) {
    return { verdict: "pass", reason: "identical", message: "The two sides are identical.", notCompared };
  }
  const grown = tokens.growth > tokens.limit;
  if (grown && tokens.head > (tokens.accepted ?? 0)) {
    return { verdict: "fail", reason: "token_growth", message: explainGrowth(tokens), notCompared };
  }
  if (!options.tokensOnly) return undefined;
  const message = grown
    ? `The definitions are within the ${tokens.accepted} tokens accepted.`
    : `Token growth is within the ${growthFigures(tokens).limit} allowed.`;
  return { verdict: "pass", reason: "tokens_only", message, notCompared };
}

/** Whatever the measure, a pass stands only if the tasks tested what changed. */
async function withModel(all: Scenario[], gate: Gate): Promise<Covered> {
  const { options, settings, sides, changes, warn } = gate;
  const real = all.filter((scenario) => !isPlaceholder(scenario));
  const ours = [sides.base, sides.head].flatMap(({ own }) => own?.tools ?? []).map(({ ownName }) => ownName);
  const tested = (some: Scenario[]): Scenario[] => (probedBy(settings) ? some.map(firstMoveOf) : some);
  const uncoveredBy = (some: Scenario[]): string[] =>
    uncoveredTools(changes, tested(some)).filter((tool) => ours.includes(tool));
  if (real.length === 0) {
    const found = { message: ONLY_PLACEHOLDERS, notCompared: [NO_MODEL], uncoveredTools: uncoveredBy([]) };
    return { verdict: "undecided", reason: "placeholders", ...found };
  }
  const { scenarios, leftOut, failure } = choosePlayable(real, sides, warn);
  if (real.length < all.length)
    leftOut.push(`${plural(all.length - real.length, "placeholder task")}, not yet written.`);
  if (failure !== undefined) return { verdict: "fail", reason: "unsolvable", message: failure, notCompared: leftOut };

  const foreseen = notAccepted(uncoveredBy(scenarios), changes, settings);
  if (foreseen.length > 0) warn(`No task expects ${foreseen.join(", ")}, so this gate can fail but not pass.`);
  const outcome = await measure(scenarios, gate).catch((error: unknown): Outcome => {
    options.signal?.throwIfAborted();
    if (!(error instanceof ModelError)) throw error;
    return {
      verdict: "error",
      reason: "errors",
      message: `The model failed, so there is no verdict: ${error.message}`,
    };
  });

  const uncovered = uncoveredBy(scenarios.filter(({ name }) => !outcome.unsolved?.includes(name)));
  if (outcome.behaviour && sides.base.toolset.kind === "live") outcome.behaviour.uncoveredTools = uncovered;
  const covered = { ...outcome, uncoveredTools: uncovered, notCompared: [...leftOut, ...(outcome.notCompared ?? [])] };
  const untested = notAccepted(uncovered, changes, settings);
  if (outcome.verdict !== "pass" || untested.length === 0) return covered;
  return { ...covered, verdict: "undecided", reason: "uncovered", message: explainUncovered(untested, foreseen) };
}

async function measure(scenarios: Scenario[], gate: Gate): Promise<Outcome> {
  const by = probedBy(gate.settings);
  if (by) return compareProbes(scenarios, by, gate);
  if (!gate.options.dryRun) return compareEpisodes(scenarios, gate);
  checkTasks(scenarios.filter(isTask), [gate.sides.base, gate.sides.head], gate.warn);
  return { verdict: "undecided", reason: "dry_run", message: forecastEpisodes(scenarios, gate) };
}
