import { plural } from "../../base/figures.js";
import { checkTasks } from "../../episode/fit-task.js";
import { ModelError } from "../../model/types.js";
import { namingMixUps } from "../../run/file-kind.js";
import type { Settings } from "../../run/settings.js";
import { modelSpecs, openTrial, type Trial } from "../../run/trial.js";
import { loadScenarios, type Scenario } from "../../scenario/load.js";
import type { ToolProvider } from "../../tools/provider.js";
import { type Change, changesBetween } from "./changes.js";
import { behaviourOf } from "./ledger.js";
import { explain, growthFigures, notComparedOf } from "./message.js";
import { openSides } from "./open-sides.js";
import { type GateOptions, type Limits, readOptions } from "./options.js";
import { playGate } from "./play.js";
import { choosePlayable } from "./playable.js";
import { followRenames, statedRenames } from "./renames.js";
import type { GateResult } from "./result.js";
import { loadSides, type Sides } from "./sides.js";

export type { GateOptions, GateResult };

type Outcome = Pick<GateResult, "verdict" | "reason" | "message" | "behaviour"> & { notCompared?: string[] };

interface Gate {
  options: GateOptions;
  settings: Settings;
  limits: Limits;
  sides: Sides<ToolProvider>;
  changes: Change[];
  warn(text: string): void;
}

const EXIT_CODES = { pass: 0, fail: 1, undecided: 3, error: 4 } as const;

/**
 * Says whether head may replace base. A failed gate is a result, and so is a model that fails.
 * It throws `InputError` for bad input, and `ServerError` when a server does not start.
 */
export async function gate(options: GateOptions): Promise<GateResult> {
  const warn = options.warn ?? ((): void => {});
  const { settings, limits } = readOptions(options);
  const toolsets = loadSides(options, settings, warn);
  const written = options.tokensOnly ? [] : namingMixUps("scenarios", () => loadScenarios(settings.scenarios));
  const { sides, renames, close } = await openSides(toolsets, {
    ...settings,
    warn,
    signal: options.signal,
    renames: statedRenames(written),
  });
  try {
    const changes = changesBetween(sides, renames);
    const { countOffer } = await import("../../model/definition-tokens.js");
    const [base, head] = [countOffer(sides.base).tokens, countOffer(sides.head).tokens];
    const tokens = { base, head, growth: (head - base) / base, limit: limits.tokenGrowth };
    const scenarios = written.map((each) => followRenames(each, renames, [...sides.base.tools, ...sides.head.tools]));
    const { notCompared = [], ...outcome } =
      withoutModel(changes, tokens, options) ??
      (await compareBehaviour(scenarios, { options, settings, limits, sides, changes, warn }));
    const counts = outcome.reason === "dry_run" ? "pass" : outcome.verdict === "undecided" && options.onUndecided;
    return {
      format: 1,
      ...outcome,
      exitCode: EXIT_CODES[counts || outcome.verdict],
      base: options.base,
      head: options.head,
      changes,
      tokens,
      notCompared: [...notCompared, ...notComparedOf(toolsets, settings.replay !== undefined)],
    };
  } finally {
    await close();
  }
}

function withoutModel(changes: Change[], tokens: GateResult["tokens"], options: GateOptions): Outcome | undefined {
  const notCompared = ["How a model does with either side: none was asked."];
  const shown = growthFigures(tokens);
  const allowed = `the ${shown.limit} allowed`;
  if (changes.length === 0) {
    return { verdict: "pass", reason: "identical", message: "The two sides are identical.", notCompared };
  }
  if (tokens.growth > tokens.limit) {
    const message = `The definitions grew by ${shown.growth}, more than ${allowed}. Shorten them, or raise --max-token-growth.`;
    return { verdict: "fail", reason: "token_growth", message, notCompared };
  }
  if (!options.tokensOnly) return undefined;
  return { verdict: "pass", reason: "tokens_only", message: `Token growth is within ${allowed}.`, notCompared };
}

async function compareBehaviour(all: Scenario[], gate: Gate): Promise<Outcome> {
  const { options, settings, limits, sides, changes, warn } = gate;
  const { scenarios, leftOut: notCompared, failure } = choosePlayable(all, sides, warn);
  if (failure !== undefined) return { verdict: "fail", reason: "unsolvable", message: failure, notCompared };

  const providers = [sides.base, sides.head];
  if (options.dryRun) {
    const tasks = scenarios.filter((scenario) => scenario.kind === "task");
    checkTasks(tasks, providers, warn);
    const pairs = plural(limits.maxPairs(scenarios.length), "pair");
    const message = `${modelSpecs(settings)[0]} would play up to ${pairs}, on ${plural(scenarios.length, "scenario")}.`;
    return { verdict: "undecided", reason: "dry_run", message, notCompared };
  }

  let trial: Trial;
  try {
    trial = await openTrial({ scenarios, toolsets: providers.map(({ toolset }) => toolset) }, settings, warn, {
      providers,
      signal: options.signal,
    });
  } catch (error) {
    options.signal?.throwIfAborted();
    if (!(error instanceof ModelError)) throw error;
    const message = `The model failed, so there is no verdict: ${error.message}`;
    return { verdict: "error", reason: "errors", message, notCompared };
  }
  try {
    const { played, ledger } = await playGate(trial, settings, limits, options);
    const model = trial.manifest.models[0];
    const context = { model: model?.name ?? "", scripted: model?.backend === "script", scenarios, changes };
    const behaviour = behaviourOf(ledger, played, context);
    const { verdict, reason } = played.decision;
    return { verdict, reason, message: explain(played.decision, behaviour), behaviour, notCompared };
  } finally {
    await trial.close();
  }
}
