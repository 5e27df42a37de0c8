import { memoise } from "../../base/memoise.js";
import { type Call, type Model, ModelError } from "../../model/types.js";
import type { StateCheck, Task } from "../../scenario/task.js";
import { ServerError, type ToolDefinition, type ToolSession } from "../../tools/mcp/types.js";
import { askClosing, type Closing } from "./closing.js";
import { type Conversation, type Exchange, messagesOf, type StateReading, type Step } from "./conversation.js";
import { openingOf } from "./opening.js";
import { MALFORMED, REMINDER, SUBMIT_TOOL, SUBMITTED, unknownTool } from "./wording.js";

export interface Assignment {
  /** An investigation ends with `submit_diagnosis`, a task with a plain reply. */
  style: "investigation" | "task";
  prompt: string;
  /** What a task gives beside its prompt. */
  task?: Pick<Task, "system" | "history" | "replies" | "expect">;
  closing?: Closing;
  maxSteps: number;
  seedFor(step: number | "closing"): number;
  signal?: AbortSignal;
}

type Ask = Pick<Model, "complete" | "weigh">;

/** The same list for the same tools, so that what a model prepares from it serves every episode. */
const withSubmit = memoise((tools: ToolDefinition[]) => [...tools, SUBMIT_TOOL]);

export async function converse(model: Ask, session: ToolSession, assignment: Assignment): Promise<Conversation> {
  const { style, prompt, task, closing, seedFor, signal } = assignment;
  const conversation: Conversation = {
    ...openingOf(style, { ...task, prompt }, session),
    tools: style === "investigation" ? withSubmit(session.tools) : session.tools,
    steps: [],
    ending: "error",
  };
  try {
    conversation.ending = await takeSteps(model, session, assignment, conversation);
    if (task?.expect.state) conversation.state = await readState(session, task.expect.state, signal);
    if (closing === undefined || conversation.ending === "context_overflow") return conversation;

    const asked = await askClosing(model, conversation, closing, { seed: seedFor("closing"), signal });
    if (asked.reply.stop === "context_overflow") return { ...conversation, ending: "context_overflow" };
    return { ...conversation, closing: asked };
  } catch (error) {
    signal?.throwIfAborted();
    const passing = error instanceof ServerError || (error instanceof ModelError && !error.fatal);
    if (!passing) throw error;
    return { ...conversation, ending: "error", error: error.message };
  }
}

async function readState(session: ToolSession, checks: StateCheck[], signal?: AbortSignal): Promise<StateReading[]> {
  const readings: StateReading[] = [];
  for (const { tool, arguments: args } of checks) {
    const result = await session.read?.(tool, args, signal);
    const { text, isError, notRun } = result ?? { text: "", isError: false, notRun: "no_server" };
    readings.push({ tool, arguments: args, text, isError, notRun });
  }
  return readings;
}

async function takeSteps(
  model: Ask,
  session: ToolSession,
  { style, task, maxSteps, seedFor, signal }: Assignment,
  conversation: Conversation,
): Promise<Conversation["ending"]> {
  const { steps, tools } = conversation;
  const replies = new Map(Object.entries(task?.replies ?? {}));
  const submits = (call: Call): boolean =>
    style === "investigation" && call.name === SUBMIT_TOOL.name && !call.malformed;

  const answer = async (call: Call): Promise<Exchange> => {
    const fromHarness = (text: string, isError: boolean): Exchange => ({
      call,
      result: { text, isError },
      sent: false,
    });
    if (call.malformed) return fromHarness(MALFORMED, true);
    if (submits(call)) return fromHarness(SUBMITTED, false);
    const tool = session.tools.find(({ name }) => name === call.name);
    if (tool === undefined) return fromHarness(unknownTool(call.name), true);
    const result = await session.call(call.name, call.arguments, signal);
    const canned = result.notRun && replies.get(tool.ownName);
    return { call, result: canned === undefined ? result : { ...result, text: canned }, sent: true };
  };

  while (steps.length < maxSteps) {
    signal?.throwIfAborted();
    const reply = await model.complete({
      messages: messagesOf(conversation),
      tools,
      seed: seedFor(steps.length + 1),
      signal,
    });
    if (reply.stop === "context_overflow") return "context_overflow";

    const step: Step = { reply, exchanges: [] };
    steps.push(step);
    for (const call of reply.calls) step.exchanges.push(await answer(call));

    if (reply.calls.some(submits)) return "answered";
    if (reply.stop === "output_limit") return "output_limit";
    if (reply.calls.length > 0) continue;
    if (style === "task") return "answered";
    if (steps.some(({ reminder }) => reminder !== undefined)) return "gave_up";
    if (steps.length < maxSteps) step.reminder = REMINDER;
  }
  return "step_limit";
}
