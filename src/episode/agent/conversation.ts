import type { Call, Message, Reply } from "../../model/types.js";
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
  closing?: { question: string; reply: Reply };
  /** One for each of the task's checks, in their order. */
  state?: StateReading[];
}

export function messagesOf(conversation: Conversation): Message[] {
  return [
    ...openingMessages(conversation),
    ...conversation.steps.flatMap(({ reply, exchanges, reminder }): Message[] => [
      { role: "assistant", text: reply.text, calls: reply.calls, replay: reply.replay },
      ...exchanges.map(
        ({ call, result }): Message => ({
          role: "tool",
          callId: call.id,
          name: call.name,
          text: result.text,
          isError: result.isError,
        }),
      ),
      ...(reminder === undefined ? [] : [{ role: "user", text: reminder } as const]),
    ]),
  ];
}
