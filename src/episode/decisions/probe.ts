import { InputError } from "../../base/errors.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { PromptTooLong } from "../../model/probe/types.js";
import { groupOf, isIncident } from "../../scenario/kinds.js";
import type { Incident, Question } from "../../scenario/load.js";
import { buildWorld } from "../../scenario/world/build.js";
import { type Key, keyFor } from "../../scenario/world/random.js";
import type { ToolProvider } from "../../tools/provider.js";
import { asShare } from "../probe/decision.js";
import { POINTS } from "./points.js";
import type { Ask, Point, Reading, ReadReply } from "./reading.js";
import type { DecisionName, DecisionProbe, DecisionStep } from "./record.js";
import { rehearseRoute, type Stage, spaced } from "./rehearsal.js";

/** One world under one simulated tool set, which must cover its scenario. */
export interface Subject {
  scenario: Incident | Question;
  seed: number;
  provider: ToolProvider;
}

type Judged = Reading["replies"][number] & { outcome: string; rightWindow?: boolean };

/** The script plays up to each step of the decision, and `ask` says how the model would go on. */
export async function probeSubject(
  { scenario, seed, provider }: Subject,
  decision: DecisionName,
  ask: Ask,
  signal?: AbortSignal,
): Promise<Omit<DecisionProbe, "model">> {
  const { toolset } = provider;
  if (toolset.kind !== "simulated") throw new InputError(`"${toolset.name}" is not simulated, so it has no incidents.`);
  const world = buildWorld(scenario, seed);
  const session = await provider.session(world);
  const cost = { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 };

  async function judged({ query, judge, hasRightWindow }: Point, key: Key): Promise<Judged[]> {
    if (query === undefined) return certain(await judge({}));
    const reading = await ask(query, key).catch((error: unknown) => {
      if (!(error instanceof PromptTooLong)) throw error;
      // Results that fill the context are the design's loss, as in an episode. Definitions that do measure nothing.
      if (!query.messages.some(({ role }) => role === "tool"))
        throw new InputError(`${toolset.name}: ${error.message}`);
    });
    if (reading === undefined) return certain("context_overflow");
    for (const part of ["evaluatedTokens", "prefixTokens", "seconds"] as const) cost[part] += reading.cost[part];
    const replies: Judged[] = [];
    for (const reply of reading.replies) {
      replies.push({ ...reply, outcome: await judge(reply), rightWindow: await hasRightWindow?.(reply) });
    }
    return replies;
  }

  try {
    const style = isIncident(scenario) ? "investigation" : "task";
    const stage: Stage = { design: toolset.design, world, session, style, signal };
    const steps: DecisionStep[] = [];
    for (const [index, point] of (await POINTS[decision](stage, await rehearseRoute(stage))).entries()) {
      // Never from the tool set, so that both arms of a pair draw the same numbers.
      const key = keyFor(0, JSON.stringify([scenario.name, seed, decision, index]));
      steps.push(stepOf(point, await judged(point, key)));
    }
    return { scenario: scenario.name, seed, toolset: toolset.name, ...groupOf(scenario), decision, steps, cost };
  } finally {
    await session.close();
  }
}

function certain(outcome: string): Judged[] {
  return [{ probability: 1, sampled: 0, outcome }];
}

function stepOf({ name, hasRightWindow }: Point, replies: Judged[]): DecisionStep {
  const shareOf = (some: Judged[]): number => asShare(sum(some.map(({ probability }) => probability)));
  const wrong = replies.filter(({ outcome, probability }) => outcome !== "right" && probability > 0);
  const [likeliest] = wrong.toSorted((a, b) => b.probability - a.probability);
  const outcomes = [...groupBy(wrong, ({ outcome }) => outcome)].map(([outcome, some]) => [outcome, shareOf(some)]);
  return {
    name,
    right: shareOf(replies.filter(({ outcome }) => outcome === "right")),
    outcomes: Object.fromEntries(outcomes),
    unexplored: 1 - shareOf(replies),
    sampled: asShare(sum(replies.map(({ sampled }) => sampled))),
    ...(hasRightWindow && { window: shareOf(replies.filter(({ rightWindow }) => rightWindow)) }),
    ...(likeliest && {
      mistake: { text: textOf(likeliest), outcome: likeliest.outcome, probability: shareOf([likeliest]) },
    }),
  };
}

function textOf({ name = "", arguments: args }: ReadReply): string {
  return args === undefined ? name : `${name} ${spaced(args)}`;
}
