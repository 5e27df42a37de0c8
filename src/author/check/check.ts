import { InputError } from "../../base/errors.js";
import { whyUncovered } from "../../episode/baseline/coverage.js";
import { type AgentFloor, measureFloor } from "../../episode/baseline/floor.js";
import { type GuessingBaseline, measureGuessing } from "../../episode/baseline/guessing.js";
import { referenceModel } from "../../episode/baseline/reference.js";
import { checkTasks, misfitsOf, warnOfPlaceholders } from "../../episode/fit-task.js";
import { playEpisode } from "../../episode/play.js";
import type { Episode } from "../../episode/score/episode.js";
import { type Inputs, refuseNamesakes } from "../../run/inputs.js";
import type { Settings } from "../../run/settings.js";
import { isTask, warningsOf } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";

export interface PairCheck {
  scenario: string;
  /** `fits` is a task whose expected calls fit the tools; `misfit` is one that fits only other tool sets. */
  status: "solved" | "fits" | "uncovered" | "overflow" | "unsolved" | "misfit";
  reason?: string;
  /** The most that any seed took. */
  steps?: number;
  peakContext?: number;
}

export interface CheckResult {
  format: 1;
  passed: boolean;
  seeds: number[];
  contextSize: number;
  toolsets: { name: string; pairs: PairCheck[]; guessing?: GuessingBaseline[] }[];
  floor: AgentFloor[];
}

type CheckSettings = Pick<Settings, "seeds" | "firstSeed" | "contextSize" | "maxSteps" | "toolTimeoutMs" | "replay">;

/** Whole rounds of the five places that an answer can have among the options. */
const FLOOR_SEEDS = 20;

export function isFailure({ status }: PairCheck): boolean {
  return status === "unsolved" || status === "misfit";
}

/** Plays `reference` on every pair that is covered. It fails if one is not solved, or if there is nothing to prove. */
export async function check(
  { scenarios, toolsets }: Inputs,
  settings: CheckSettings,
  hooks: { warn(text: string): void; signal?: AbortSignal },
): Promise<CheckResult> {
  refuseNamesakes(
    toolsets.map(({ name }) => name),
    "tool sets",
    "Give one of them another name.",
  );
  const seedsFrom = (length: number): number[] => Array.from({ length }, (_, index) => settings.firstSeed + index);
  const seeds = seedsFrom(settings.seeds);
  const tasks = scenarios.filter(isTask);
  const providers: ToolProvider[] = [];
  try {
    // A server is started only to learn the tools that tasks must fit.
    for (const toolset of toolsets.filter(({ kind }) => kind === "simulated" || tasks.length > 0)) {
      providers.push(await openToolset(toolset, settings));
    }
    const warnings = [...scenarios.flatMap(warningsOf), ...providers.flatMap((provider) => provider.warnings)];
    for (const warning of warnings) hooks.warn(warning);
    warnOfPlaceholders(tasks, hooks.warn);
    checkTasks(
      tasks,
      providers.filter(({ toolset }) => toolset.kind === "live"),
      () => {},
    );

    const checked: CheckResult["toolsets"] = [];
    for (const toolset of toolsets) {
      const provider = providers.find((each) => each.toolset === toolset);
      const pairs: PairCheck[] = [];
      for (const scenario of scenarios) {
        const reason = whyUncovered(toolset, scenario);
        const finding =
          provider && reason === undefined
            ? await checkPair(scenario, provider, seeds, settings, hooks.signal)
            : { status: "uncovered" as const, reason };
        pairs.push({ scenario: scenario.name, ...finding });
      }
      const guessing = provider && toolset.kind === "live" ? measureGuessing(tasks, provider.tools) : undefined;
      checked.push({ name: toolset.name, pairs, guessing });
    }
    const pairs = checked.flatMap((each) => each.pairs);
    const passed = !pairs.some(isFailure) && pairs.some(({ status }) => status !== "uncovered");
    const floor = measureFloor(scenarios, seedsFrom(FLOOR_SEEDS));
    return { format: 1, passed, seeds, contextSize: settings.contextSize, toolsets: checked, floor };
  } finally {
    await Promise.all(providers.map((provider) => provider.close()));
  }
}

export async function checkPair(
  scenario: Scenario,
  provider: ToolProvider,
  seeds: number[],
  settings: CheckSettings,
  signal: AbortSignal | undefined,
): Promise<Omit<PairCheck, "scenario">> {
  // A task is never played: its calls would reach a real server, with arguments that a script made up.
  if (isTask(scenario)) {
    const misfits = misfitsOf(scenario, provider.tools);
    return misfits.length === 0 ? { status: "fits" } : { status: "misfit", reason: new InputError(misfits).message };
  }
  const most = { steps: 0, peakContext: 0 };
  for (const seed of seeds) {
    const episode = await playEpisode({
      scenario,
      seed,
      provider,
      maxSteps: settings.maxSteps,
      signal,
      // Nothing here needs the split by part, which would count every result that overflows to its end.
      model: { ...referenceModel(settings), countTokens: undefined },
    });
    if (episode.ending === "context_overflow") return { status: "overflow" };
    if (!episode.solved) return { status: "unsolved", reason: `seed ${seed}: ${whyUnsolved(episode)}` };
    most.steps = Math.max(most.steps, episode.steps);
    most.peakContext = Math.max(most.peakContext, episode.tokens.peakContext);
  }
  return { status: "solved", ...most };
}

function whyUnsolved({ ending, error, steps, calls, evidenceStep, closing }: Episode): string {
  const bad = calls.find(({ outcome }) => outcome !== "ok");
  if (error !== undefined) return error;
  if (ending === "step_limit") return `the route to the evidence takes more than ${steps} steps`;
  if (bad !== undefined) return `${bad.tool} failed: ${bad.reason ?? bad.outcome}`;
  if (evidenceStep === null) {
    return `${calls.at(-1)?.tool ?? "no tool"} leaves the evidence out. Look at its limit, sample, fields and window`;
  }
  return closing?.given.server === null
    ? "no tool shows the id or name of the server at fault"
    : "the evidence cannot be read in the result";
}
