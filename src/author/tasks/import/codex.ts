import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { Case, Source } from "./case.js";
import { exchangesIn, type LogEvent, logCases, textIn } from "./log.js";
import { openAiEvents } from "./openai.js";

const NOT_TYPED = /^\s*(<[a-z_ ]+>|# AGENTS\.md)/;

export const isCodexLine = (value: unknown): boolean =>
  isRecord(value) && (value.type === "event_msg" || value.type === "response_item") && isRecord(value.payload);

/** A rollout says most things twice: as an event for the screen, and as an item for the model. The event is preferred. */
export function codexCases(records: Document[], source: Source): Case[] {
  const lines = records.filter(({ value }) => isCodexLine(value));
  const shown = new Map(lines.map((document) => [document, shownEvents(document)]));
  const all = [...shown.values()].flat();
  const kinds = new Set(all.map(({ kind }) => kind));
  const ids = new Set(all.map((event) => ("id" in event ? event.id : undefined)));
  const isNew = (event: LogEvent): boolean => {
    if (event.kind === "call") return !ids.has(event.id) && event.tool.includes("__");
    if (event.kind === "result") return !ids.has(event.id);
    return event.kind !== "system" && !kinds.has(event.kind) && !NOT_TYPED.test(event.text);
  };
  const events = lines.flatMap((document) => {
    const { type, payload } = Object(document.value);
    return type === "event_msg" ? (shown.get(document) ?? []) : openAiEvents(payload, document).filter(isNew);
  });
  return logCases(exchangesIn(events), source, true);
}

function shownEvents(document: Document): LogEvent[] {
  const { type, message, call_id: id, invocation, result } = Object(document.value).payload;
  const text = textIn(message);
  if (type === "user_message" && text.trim() !== "" && !NOT_TYPED.test(text)) return [{ kind: "user", text, document }];
  if (type === "agent_message") return [{ kind: "assistant", text }];
  if (type !== "mcp_tool_call_end" || !isRecord(invocation)) return [];
  const { Ok: reply, Err: failure } = Object(result);
  return [
    { kind: "call", id, tool: `mcp__${invocation.server}__${invocation.tool}`, arguments: invocation.arguments ?? {} },
    {
      kind: "result",
      id,
      text: textIn(failure ?? reply?.content),
      isError: failure !== undefined || reply?.isError === true,
    },
  ];
}
