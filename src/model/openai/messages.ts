import { z } from "zod";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { ChatMessage, ChatReply } from "../backend.js";
import { failureFrom, HttpFailure } from "../http/transport.js";

const count = z.number().int().nonnegative().optional().catch(undefined);
const toolCall = z.looseObject({
  function: z.object({ name: z.string().catch(""), arguments: z.unknown().optional() }).catch({ name: "" }),
});
const choice = z.object({
  message: z.looseObject({
    content: z.union([z.string(), z.array(z.object({ text: z.string().optional() }))]).nullish(),
    tool_calls: z.array(toolCall).nullish(),
  }),
  finish_reason: z.string().nullish(),
});
const completionSchema = z.object({
  choices: z.tuple([choice], z.unknown()),
  usage: z
    .object({
      prompt_tokens: count,
      completion_tokens: count,
      prompt_tokens_details: z.object({ cached_tokens: count }).nullish(),
    })
    .nullish(),
  timings: z.object({ cache_n: count }).nullish(),
});

/** Finish reasons of a 200 whose reply the server, not the model, cut short. */
const BROKEN_OFF = ["abort", "insufficient_system_resource"];

/** Fields that we read or rebuild. Any other goes back as it came: servers hide signatures and reasoning in them. */
const OWN_FIELDS = new Set([
  "role",
  "content",
  "tool_calls",
  "refusal",
  "annotations",
  "id",
  "type",
  "function",
  "index",
]);

function foreignFields(object: JsonObject): JsonObject | undefined {
  const entries = Object.entries(object).filter(([key, value]) => !OWN_FIELDS.has(key) && value !== null);
  return entries.length === 0 ? undefined : Object.fromEntries(entries);
}

export function messageFor(message: ChatMessage): JsonObject {
  if (message.role === "tool") return { role: "tool", tool_call_id: message.callId, content: message.text };
  if (message.role !== "assistant") return { role: message.role, content: message.text };
  const { message: fields, calls: callFields } = (message.replay ?? {}) as {
    message?: JsonObject;
    calls?: JsonObject[];
  };
  const calls = message.calls?.map(({ id, name, arguments: args }, index) => ({
    ...callFields?.[index],
    id,
    type: "function",
    function: { name, arguments: JSON.stringify(args) },
  }));
  return { ...fields, role: "assistant", content: message.text, tool_calls: calls };
}

export function replyFrom(body: unknown): ChatReply {
  // A gateway may answer 200 with an error, at the top or inside the choice.
  const [first] = isRecord(body) && Array.isArray(body.choices) ? body.choices : [body].flat();
  if (isRecord(first) && (first.error || first.finish_reason === "error")) throw failureFrom(200, first);
  const completion = completionSchema.safeParse(body).data;
  if (completion === undefined) {
    throw isRecord(body) && body.error ? failureFrom(200, body) : new HttpFailure(200, "the reply holds no message");
  }
  const [{ message, finish_reason: finish }] = completion.choices;
  if (BROKEN_OFF.includes(finish ?? "")) throw new HttpFailure(503, `the server broke the reply off (${finish})`);
  if (finish === "content_filter") throw new HttpFailure(200, "a content filter stopped the reply");

  const { usage, timings } = completion;
  const content = message.content ?? (typeof message.refusal === "string" ? message.refusal : "");
  const calls = message.tool_calls ?? [];
  const callFields = calls.filter((call) => call.function.name !== "").map(foreignFields);
  const fields = foreignFields(message);
  return {
    text: typeof content === "string" ? content : content.map((part) => part.text ?? "").join(""),
    calls: calls.map((call) => call.function),
    reasoning: [message.reasoning_content, message.reasoning].find((text) => typeof text === "string"),
    stop: finish === "length" ? "output_limit" : "done",
    // Servers that do not count send zeros, and no prompt is empty.
    usage: {
      prompt: usage?.prompt_tokens || undefined,
      output: usage?.prompt_tokens === 0 ? usage.completion_tokens || undefined : usage?.completion_tokens,
      cached: usage?.prompt_tokens_details?.cached_tokens ?? timings?.cache_n,
    },
    replay:
      fields || callFields.some(Boolean) ? { message: fields, calls: callFields.map((own) => own ?? {}) } : undefined,
  };
}
