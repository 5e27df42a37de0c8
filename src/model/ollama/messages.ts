import { z } from "zod";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { ChatMessage, ChatReply } from "../backend.js";
import { failureFrom, HttpFailure, INCOMPLETE } from "../http/transport.js";
import type { ToolHabits } from "./template.js";

const count = z.number().int().nonnegative().optional().catch(undefined);
const replySchema = z.object({
  message: z.object({
    content: z.string().nullish(),
    thinking: z.string().optional(),
    tool_calls: z
      .array(z.object({ function: z.object({ name: z.string().catch(""), arguments: z.unknown().optional() }) }))
      .nullish(),
  }),
  done: z.boolean(),
  done_reason: z.string().optional(),
  logprobs: z
    .array(z.object({ token: z.string() }))
    .optional()
    .catch(undefined),
  prompt_eval_count: count,
  prompt_eval_cached_count: count,
  eval_count: count,
});

export function messageFor(message: ChatMessage, { hidesCallsAfterProse }: ToolHabits): JsonObject {
  const plain = { role: message.role, content: message.text };
  if (message.role === "tool") return { ...plain, tool_name: message.name, tool_call_id: message.callId };
  if (message.role !== "assistant") return plain;
  const { written = "", ...fields } = message.replay ?? {};
  const calls = message.calls?.map(({ id, ...call }) => ({ id, function: call }));
  // The model must see the call that a result answers: as part of the text where we have that, or else in its place.
  const content = hidesCallsAfterProse && calls && message.text !== "" ? written : message.text;
  return { ...fields, ...plain, content, tool_calls: calls };
}

/** The reply as Ollama parsed it, and the text of its tokens where they were asked for and given. */
export function replyFrom(body: unknown, version: string | undefined): { parsed: ChatReply; written?: string } {
  if (isRecord(body) && body.error) throw failureFrom(200, body);
  const reply = replySchema.safeParse(body).data;
  if (reply === undefined) throw new HttpFailure(200, "the reply is not a chat response");
  const { content, thinking, tool_calls: calls } = reply.message;
  const text = content ?? "";
  const written = reply.logprobs?.map(({ token }) => token).join("") || undefined;
  if (!reply.done) {
    // Ollama breaks off a model that repeats itself. With nothing written, it is Ollama's runner that went away.
    if (!(text || thinking || written || calls?.length)) {
      throw new HttpFailure(200, "the reply is empty and did not finish", INCOMPLETE);
    }
    const mistake = { kind: "degenerate", reason: "Ollama gave up on the reply" } as const;
    return { parsed: { text: written ?? text, stop: "done", usage: {}, mistake } };
  }
  const parsed: ChatReply = {
    text,
    calls: calls?.map((call) => call.function),
    reasoning: thinking,
    stop: reply.done_reason === "length" ? "output_limit" : "done",
    usage: {
      // That release counts only the tokens that it had not cached.
      prompt: version === "0.30.0" ? undefined : reply.prompt_eval_count || undefined,
      output: reply.eval_count,
      cached: reply.prompt_eval_cached_count,
    },
    replay: thinking ? { thinking } : undefined,
  };
  return { parsed, written };
}
