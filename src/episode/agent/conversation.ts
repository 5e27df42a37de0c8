import type { Call, Message, Reply, Weighing } from "../../model/types.js";
import { proves } from "../../scenario/world/evidence.js";
import type { ClosingQuestion } from "../../scenario/world/types.js";
import type { JsonObject, ToolDefinition, ToolResult } from "../../tools/mcp/types.js";
import { type Opening, openingMessages } from "./opening.js";

export interface Exchange {
  call: Call;
  result: ToolResult;
  /** False where the harness answered and the server never heard of the call. */
  sent: boolean;
}

export interface Step {
  reply: Reply;
  exchanges: Exchange[];
  reminder?: string;
}

/** What the harness read of the server's end state, unseen by the model. */
export interface StateReading extends Pick<ToolResult, "text" | "isError" | "notRun"> {
  tool: string;
  arguments: JsonObject;
}

/** Everything that happened in an episode, before any of it is judged. */
export interface Conversation extends Opening {
  /** What the model was offered: the server's tools, then the harness's. */
  tools: ToolDefinition[];
  /** Only the requests that the model accepted. */
  steps: Step[];
  ending: "answered" | "gave_up" | "step_limit" | "output_limit" | "context_overflow" | "error";
  error?: string;
  /** Where it was weighed, `odds` is the mean of the `weighings`, one for each rotation that was asked. */
  closing?: { question: string; reply: Reply; weighings?: Weighing[]; odds?: Weighing["odds"] };
  /** One for each of the task's checks, in their order. */
  state?: StateReading[];
}

export function showsEvidence({ result }: Pick<Exchange, "result">): boolean {
  return (result.report?.evidence.length ?? 0) > 0;
}

export function reachesEvidence(truth: ClosingQuestion, exchanges: Exchange[]): boolean {
  const shown = exchanges.flatMap(({ result }) => result.report?.evidence ?? []);
  return proves(truth, shown);
}

export function messagesOf(conversation: Conversation): Message[] {
  return [
    ...openingMessages(conversation),
    ...conversation.steps.flatMap((step): Message[] => [
      { role: "assistant", text: step.reply.text, calls: step.reply.calls, replay: step.reply.replay },
      ...answersTo(step),
    ]),
  ];
}

/** What follows a step's reply: its results, then any reminder. */
export function answersTo({ exchanges, reminder }: Step): Exclude<Message, { role: "assistant" }>[] {
  const results = exchanges.map(
    ({ call, result: { text, isError } }) =>
      ({ role: "tool", callId: call.id, name: call.name, text, isError }) as const,
  );
  return reminder === undefined ? results : [...results, { role: "user", text: reminder }];
}
