import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { Case, Source } from "./case.js";
import { exchangesIn, type LogEvent, logCases, textIn } from "./log.js";
import { jsonIn } from "./records.js";

const isMessage = (value: unknown): boolean =>
  isRecord(value) && ("role" in value || /^function_call/.test(String(value.type)));

/** A request, with its response or without, in the chat or the Responses form; or a bare list of messages. */
function messagesOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value.some(isMessage) ? value : undefined;
  if (!isRecord(value)) return undefined;
  const { messages, input, instructions } = isRecord(value.request) ? value.request : value;
  const { choices, output } = isRecord(value.response) ? value.response : value;
  const asked =
    messages ?? (typeof input === "string" && Array.isArray(output) ? [{ role: "user", content: input }] : input);
  if (!Array.isArray(asked)) return undefined;
  const replied = Array.isArray(choices) ? [choices[0]?.message] : Array.isArray(output) ? output : [];
  return [
    ...(typeof instructions === "string" ? [{ role: "system", content: instructions }] : []),
    ...asked,
    ...replied,
  ];
}

export const isOpenAiLog = (value: unknown): boolean => isMessage(value) || messagesOf(value) !== undefined;

export function openAiCases(records: Document[], source: Source): Case[] {
  const conversations = [
    records.flatMap((document) => (isMessage(document.value) ? openAiEvents(document.value, document) : [])),
    ...records.map((document) => (messagesOf(document.value) ?? []).flatMap((item) => openAiEvents(item, document))),
  ];
  return logCases(conversations.flatMap(exchangesIn), source, false);
}

export function openAiEvents(item: unknown, document: Document): LogEvent[] {
  if (!isRecord(item)) return [];
  if (item.type === "function_call") return [callEvent(item.call_id, item)];
  if (item.type === "function_call_output")
    return [{ kind: "result", id: item.call_id, text: textIn(item.output), isError: false }];
  const text = textIn(item.content);
  if (item.role === "tool" || item.role === "function")
    return [{ kind: "result", id: item.tool_call_id, text, isError: false }];
  if (item.role === "system" || item.role === "developer") return [{ kind: "system", text }];
  if (item.role === "user") return text.trim() === "" ? [] : [{ kind: "user", text, document }];
  if (item.role !== "assistant") return [];
  const calls = Array.isArray(item.tool_calls)
    ? item.tool_calls
    : item.function_call
      ? [{ function: item.function_call }]
      : [];
  return [
    ...(text.trim() === "" ? [] : [{ kind: "assistant", text } as const]),
    ...calls.map((call) => callEvent(call?.id, call?.function)),
  ];
}

function callEvent(id: unknown, call: unknown): LogEvent {
  const { name = "", namespace, arguments: given } = Object(call);
  const tool = typeof namespace === "string" ? `${namespace.replace(/__$/, "")}__${name}` : String(name);
  return { kind: "call", id, tool, arguments: typeof given === "string" ? jsonIn(given || "{}") : (given ?? {}) };
}
