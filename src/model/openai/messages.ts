import { z } from "zod";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { ChatMessage, ChatReply } from "../backend.js";
import { failureFrom, HttpFailure, INCOMPLETE } from "../http/transport.js";
import type { WireMessage } from "./remedies.js";
import { usageFrom } from "./usage.js";

const toolCall = z.looseObject({
  function: z.object({ name: z.string().catch(""), arguments: z.unknown().optional() }).catch({ name: "" }),
});
const choice = z.object({
  message: z.looseObject({
    content: z
      .union([z.string(), z.array(z.looseObject({ type: z.string().optional(), text: z.string().optional() }))])
      .nullish(),
    tool_calls: z.array(toolCall).nullish(),
    function_call: toolCall.shape.function.nullish(),
  }),
  finish_reason: z.string().nullish(),
});
const completionSchema = z.compile(z.object({ choices: z.tuple([choice], z.unknown()) }));

/** Finish reasons of a 200 whose reply the server, not the model, cut short. */
const BROKEN_OFF = /^(?:abort(?:ed)?|cancell?ed|insufficient_system_resource|network_error)$/i;
const FILTERED = /^(?:content_filter|safety|recitation|prohibited_content|blocklist|sensitive|guardrail)/i;
const UNFINISHED = /^(?:|null|none|unknown|other|\w*unspecified)$/i;
const OUT_OF_CONTEXT = /^model_(?:length|context_window_exceeded)$/i;

/** Where a 200 without a choice says why. */
const ERROR_KEYS = ["error", "errors", "msg", "detail", "base_resp"];

/** Fields that we read or rebuild. Any other goes back as it came: servers hide signatures and reasoning in them. */
const OWN_FIELDS = new Set([
  "role",
  "content",
  "tool_calls",
  "function_call",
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

export function messageFor(message: ChatMessage): WireMessage {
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

const isUnparsedCall = (finish: unknown): finish is string => /malformed_function_call/i.test(String(finish));

export function replyFrom(body: unknown): ChatReply {
  // A gateway may answer 200 with an error, at the top or inside the choice.
  const [first] = isRecord(body) && Array.isArray(body.choices) ? body.choices : [body].flat();
  // Gemini reports a call that it could not parse as a finish reason, which OpenRouter passes on beside its own.
  const unparsed = isRecord(first) ? [first.finish_reason, first.native_finish_reason].find(isUnparsedCall) : undefined;
  if (unparsed !== undefined) {
    return { text: "", stop: "done", ...usageFrom(body), mistake: { kind: "malformed_call", reason: unparsed } };
  }
  if (isRecord(first) && (first.error || first.finish_reason === "error")) throw failureFrom(200, first);
  const completion = completionSchema.safeParse(body).data;
  if (completion === undefined) {
    throw isRecord(body) && ERROR_KEYS.some((key) => body[key])
      ? failureFrom(200, body)
      : new HttpFailure(200, "the reply holds no message", INCOMPLETE);
  }
  const [{ message, finish_reason: reason }] = completion.choices;
  const finish = reason ?? "";
  if (BROKEN_OFF.test(finish)) throw new HttpFailure(200, `the server broke the reply off (${finish})`, INCOMPLETE);
  if (FILTERED.test(finish)) throw new HttpFailure(200, "a content filter stopped the reply");
  if (OUT_OF_CONTEXT.test(finish)) return { text: "", stop: "context_overflow", usage: {} };

  const { usage, hiddenTokens } = usageFrom(body);
  const content = message.content ?? (typeof message.refusal === "string" ? message.refusal : "");
  const parts = typeof content === "string" ? [{ text: content }] : content;
  const thoughts = parts.filter((part) => "type" in part && /think|reason/.test(part.type ?? ""));
  const text = textOf(parts.filter((part) => !thoughts.includes(part)));
  const reasoning = [message.reasoning_content, message.reasoning, thoughts].map(textOf).find(Boolean);
  const older = message.function_call?.name ? [{ function: message.function_call }] : [];
  const calls = message.tool_calls?.length ? message.tool_calls : older;
  const wrote = text.trim() || reasoning || calls.length > 0 || usage.output || hiddenTokens;
  if (!wrote && UNFINISHED.test(finish)) {
    throw new HttpFailure(200, "the reply is empty, cost no tokens and did not finish", INCOMPLETE);
  }

  const callFields = calls.filter((call) => call.function.name !== "").map(foreignFields);
  const fields = foreignFields(message);
  return {
    text,
    calls: calls.map((call) => call.function),
    reasoning,
    stop: /^(?:length|max_tokens)$/i.test(finish) ? "output_limit" : "done",
    usage,
    hiddenTokens,
    replay:
      fields || callFields.some(Boolean) ? { message: fields, calls: callFields.map((own) => own ?? {}) } : undefined,
  };
}

/** Mistral nests a list of parts under `thinking`. */
function textOf(content: unknown): string {
  if (Array.isArray(content)) return content.map(textOf).join("");
  if (isRecord(content)) return textOf(content.text ?? content.thinking);
  return typeof content === "string" ? content : "";
}
