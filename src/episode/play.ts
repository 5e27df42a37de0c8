import type { Span } from "@opentelemetry/api";
import { hashOf } from "../base/hash.js";
import type { Model } from "../model/types.js";
import type { Scenario } from "../scenario/load.js";
import { buildWorld } from "../scenario/world/build.js";
import type { World } from "../scenario/world/types.js";
import { ServerError, type ToolSession } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";
import { closingFor } from "./agent/closing.js";
import type { Conversation } from "./agent/conversation.js";
import { type Assignment, converse } from "./agent/loop.js";
import { bindTask } from "./fit-task.js";
import { scoreCalls } from "./score/calls.js";
import { judgeDiagnosis } from "./score/diagnosis.js";
import type { Episode } from "./score/episode.js";
import { judgeTask } from "./score/task.js";
import { countEpisodeTokens } from "./score/tokens.js";
import { timingOf, transcriptOf } from "./score/transcript.js";
import { inSpan, tracedModel, tracedSession } from "./spans.js";

export interface PlayOptions {
  scenario: Scenario;
  seed: number;
  provider: ToolProvider;
  /** A scripted agent is made for each episode. */
  model: Model | ((world: World | undefined, scenario: Scenario) => Model);
  maxSteps: number;
  signal?: AbortSignal;
}

/** Plays and scores one episode. */
export function playEpisode(options: PlayOptions): Promise<Episode> {
  const { seed, provider } = options;
  const started = performance.now();
  const scenario = options.scenario.kind === "task" ? bindTask(options.scenario, provider.tools) : options.scenario;
  const world = scenario.kind === "task" ? undefined : buildWorld(scenario, seed);
  const model = typeof options.model === "function" ? options.model(world, scenario) : options.model;
  const job = { scenario: scenario.name, seed, toolset: provider.toolset.name, model: model.identity.name };
  const attributes = Object.fromEntries(Object.entries(job).map(([key, value]) => [`tooltrial.${key}`, value]));

  return inSpan("episode", attributes, async (span) => {
    const conversation = await converseOver(provider, world, model, assignmentOf(scenario, world, options), span);
    const never = scenario.kind === "task" ? scenario.expect.never : undefined;
    const calls = scoreCalls(conversation, { tools: provider.tools, never, evidenceWindow: world?.evidenceWindow });
    const judgement =
      scenario.kind === "task"
        ? judgeTask(conversation, calls, scenario)
        : world && judgeDiagnosis(conversation, calls, world.closing);
    const episode: Episode = {
      ...job,
      kind: scenario.kind,
      cluster: scenario.kind === "incident" ? scenario.cause : scenario.name,
      difficulty: scenario.kind === "incident" ? scenario.difficulty : undefined,
      ending: conversation.ending,
      error: conversation.error,
      solved: false,
      lucky: false,
      ...judgement,
      steps: conversation.steps.length,
      calls,
      tokens: await countEpisodeTokens(conversation, model),
      timing: timingOf(conversation, performance.now() - started),
      transcript: transcriptOf(conversation),
    };
    span.setAttributes({ "tooltrial.ending": episode.ending, "tooltrial.solved": episode.solved });
    return episode;
  });
}

function assignmentOf(
  scenario: Scenario,
  world: World | undefined,
  { seed, maxSteps, signal }: PlayOptions,
): Assignment {
  const prompt = world?.prompt ?? scenario.prompt;
  return {
    style: scenario.kind === "incident" ? "investigation" : "task",
    prompt,
    closing: world && closingFor(prompt, world.closing),
    maxSteps,
    // Never from the tool set, so that both arms of a pair draw the same samples.
    seedFor: (step) => Number.parseInt(hashOf([scenario.name, seed, step]).slice(0, 8), 16) >>> 1,
    signal,
  };
}

async function converseOver(
  provider: ToolProvider,
  world: World | undefined,
  model: Model,
  assignment: Assignment,
  span: Span,
): Promise<Conversation> {
  let session: ToolSession;
  try {
    session = await provider.session(world);
  } catch (error) {
    assignment.signal?.throwIfAborted();
    if (!(error instanceof ServerError)) throw error;
    return { system: "", prompt: assignment.prompt, tools: [], steps: [], ending: "error", error: error.message };
  }
  try {
    return await converse(tracedModel(model, span), tracedSession(session, span), assignment);
  } finally {
    await session.close();
  }
}
