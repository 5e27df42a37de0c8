import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { Case, Source } from "./case.js";
import { type Exchange, type LogEvent, logCases, textIn } from "./log.js";

/** What the program itself puts on a user's line. */
const NOT_TYPED = /^\s*(<(command-|local-command-|bash-|task-notification)|\[Request interrupted)/;
const ADDED_CONTEXT = /<(system-reminder|ide_\w+)>[\s\S]*?<\/\1>/g;

export const isClaudeCodeLine = (value: unknown): boolean =>
  isRecord(value) && (value.type === "user" || value.type === "assistant") && isRecord(value.message);

export function claudeCodeCases(records: Document[], source: Source): Case[] {
  const exchanges: Exchange[] = [];
  // A session that was rewound has branches, so a line belongs with its parent, not with the line above it.
  const exchangeAt = new Map<unknown, Exchange | undefined>();
  let above: Exchange | undefined;
  for (const document of records) {
    const { uuid, parentUuid, type, message, isSidechain, isMeta, isCompactSummary } = Object(document.value);
    if (isSidechain) continue;
    let exchange = exchangeAt.has(parentUuid) ? exchangeAt.get(parentUuid) : parentUuid === null ? undefined : above;
    if (isClaudeCodeLine(document.value) && !isMeta) {
      const text = textIn(message.content).replace(ADDED_CONTEXT, "").trim();
      const events = (Array.isArray(message.content) ? message.content : []).flatMap(blockEvents);
      const hasResult = events.some(({ kind }: LogEvent) => kind === "result");
      if (type === "assistant") exchange?.events.push({ kind: "assistant", text }, ...events);
      else if (hasResult) exchange?.events.push(...events);
      else if (isCompactSummary || NOT_TYPED.test(text) || text === "") exchange = undefined;
      else {
        exchange = { asked: { kind: "user", text, document }, events: [], previous: exchange };
        exchanges.push(exchange);
      }
    }
    if (uuid !== undefined) exchangeAt.set(uuid, exchange);
    above = exchange;
  }
  return logCases(exchanges, source, true);
}

function blockEvents(block: unknown): LogEvent[] {
  const { type, id, name, input, tool_use_id: answered, content, is_error: isError } = Object(block);
  if (type === "tool_result")
    return [{ kind: "result", id: answered, text: textIn(content), isError: isError === true }];
  return type === "tool_use" && /^mcp__/.test(name) ? [{ kind: "call", id, tool: name, arguments: input }] : [];
}
