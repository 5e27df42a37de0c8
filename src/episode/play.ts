import type { Span } from "@opentelemetry/api";
import { hashOf } from "../base/hash.js";
import type { Model } from "../model/types.js";
import { groupOf, instanceOf, isIncident, isTask } from "../scenario/kinds.js";
import type { Scenario } from "../scenario/load.js";
import type { World } from "../scenario/world/types.js";
import { ServerError, type ToolSession } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";
import type { Conversation } from "./agent/conversation.js";
import { type Assignment, converse } from "./agent/loop.js";
import { bindTask } from "./fit-task.js";
import { answerKeyOf } from "./score/answer-key.js";
import type { Episode, Played } from "./score/episode.js";
import { scoreEpisode } from "./score/score.js";
import { countEpisodeTokens } from "./score/tokens.js";
import { closingOf, historyOf, resultFactsOf, timingOf, transcriptOf } from "./score/transcript.js";
import { inSpan, tracedModel, tracedSession } from "./spans.js";

export interface PlayOptions {
  scenario: Scenario;
  seed: number;
  provider: ToolProvider;
  model: Model;
  maxSteps: number;
  /** Where the closing question lists its answer. It is taken modulo the number of options. */
  answerPlace?: number;
  signal?: AbortSignal;
}

/** Plays one episode into a record, and scores that record. */
export function playEpisode(options: PlayOptions): Promise<Episode> {
  const { scenario, seed, provider, model, maxSteps, answerPlace, signal } = options;
  const started = performance.now();
  const instance = instanceOf(isTask(scenario) ? bindTask(scenario, provider.tools) : scenario, seed);
  const { task, world } = instance;
  const prompt = world?.prompt ?? scenario.prompt;
  const assignment: Assignment = {
    style: isIncident(scenario) ? "investigation" : "task",
    prompt,
    task,
    closing: world && { prompt, truth: world.closing, place: answerPlace },
    maxSteps,
    // Never from the tool set, so that both arms of a pair draw the same samples.
    seedFor: (step) => Number.parseInt(hashOf([scenario.name, seed, step]).slice(0, 8), 16) >>> 1,
    signal,
  };
  const briefing = { ...instance, toolset: provider.toolset };
  const briefed: Model = { ...model, complete: (request) => model.complete({ ...request, briefing }) };
  const job = { scenario: scenario.name, seed, toolset: provider.toolset.name, model: model.identity.name };
  const attributes = Object.fromEntries(Object.entries(job).map(([key, value]) => [`tooltrial.${key}`, value]));

  return inSpan("episode", attributes, async (span) => {
    const conversation = await converseOver(provider, world, briefed, assignment, span);
    const { ending, error, steps, closing } = conversation;
    const replies = [...steps, ...(closing ? [closing] : [])].map(({ reply }) => reply);
    const adaptations = [...new Set(replies.flatMap((reply) => reply.adaptations ?? []))].sort();
    const played: Played = {
      ...job,
      ...groupOf(scenario),
      ending,
      error,
      ...(adaptations.length > 0 && { adaptations }),
      steps: steps.length,
      closing: closingOf(conversation),
      tokens: await countEpisodeTokens(conversation, model),
      timing: timingOf(conversation, performance.now() - started),
      transcript: transcriptOf(conversation),
      history: historyOf(conversation),
      state: conversation.state,
      scoring: { key: answerKeyOf(instance), results: resultFactsOf(conversation) },
    };
    const episode = scoreEpisode(played, provider.tools);
    span.setAttributes({ "tooltrial.ending": episode.ending, "tooltrial.solved": episode.solved });
    return episode;
  });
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
