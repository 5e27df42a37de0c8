import { parse } from "node:path";
import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { JsonObject } from "../../../tools/mcp/types.js";
import { matchersIn } from "../mentions.js";
import type { CallEntry } from "../task-file.js";
import { type Case, type Note, readCase, type Source, Unsupported } from "./case.js";
import { ownName } from "./fit.js";

/** A small model's context must still hold the tools. */
const MAX_HISTORY_CHARACTERS = 2000;

export type LogEvent =
  | { kind: "user"; text: string; document: Document }
  | { kind: "system" | "assistant"; text: string }
  | { kind: "call"; id: unknown; tool: string; arguments: unknown }
  | { kind: "result"; id: unknown; text: string; isError: boolean };

type Call = Extract<LogEvent, { kind: "call" }>;

/** A user's message, what followed it, and what came before. */
export interface Exchange {
  asked: Extract<LogEvent, { kind: "user" }>;
  events: LogEvent[];
  previous?: Exchange;
  system?: string;
}

export function exchangesIn(events: LogEvent[]): Exchange[] {
  const system = events.flatMap((event) => (event.kind === "system" ? [event.text] : [])).join("\n\n") || undefined;
  const exchanges: Exchange[] = [];
  for (const event of events) {
    if (event.kind === "user") exchanges.push({ asked: event, events: [], previous: exchanges.at(-1), system });
    else exchanges.at(-1)?.events.push(event);
  }
  return exchanges;
}

/** `mcpOnly` is for a coding agent, whose log has only the calls to MCP servers and much that concerns none. */
export function logCases(exchanges: Exchange[], { tools, warn }: Source, mcpOnly: boolean): Case[] {
  const nameOf = ({ tool }: Call): string | undefined =>
    tools ? ownName(tool, tools) : tool.replace(/^mcp__.+?__/, "");
  const file = exchanges[0]?.asked.document.file;
  if (file !== undefined)
    warn(`${file} is a log, so its tasks may hold private text. Read them before you commit them.`);

  return exchanges.map((exchange, index) => {
    const { asked, events, system } = exchange;
    return readCase(`${parse(asked.document.file).name.slice(0, 24)}-${index + 1}`, asked, (note) => {
      note("it expects what a model did, which may be wrong");
      const made = events.filter((event) => event.kind === "call");
      const sound = made.filter((call) => nameOf(call) && isRecord(call.arguments) && !resultOf(call, events)?.isError);
      const [first] = sound;
      if (first === undefined) {
        if (made.length > 0)
          throw new Unsupported(made.some(nameOf) ? "its calls failed" : "it called only other tools");
        if (mcpOnly) throw new Unsupported("it called no MCP tool");
        if (!events.some(({ kind }) => kind === "assistant")) throw new Unsupported("it has no reply");
      }
      const following = first ? events.slice(events.indexOf(first)) : [];
      const firstResult = following.findIndex(({ kind }) => kind === "result");
      const together = sound.filter((call) => firstResult < 0 || following.indexOf(call) < firstResult);
      if (together.length < sound.length) note("calls that followed a result are left out");
      const calls = together.map((call) => expectedCall(nameOf(call) ?? "", Object(call.arguments), asked.text, note));
      return { task: { system, history: historyOf(exchange, nameOf, note), prompt: asked.text, expect: { calls } } };
    });
  });
}

function resultOf(call: Call, events: LogEvent[]): Extract<LogEvent, { kind: "result" }> | undefined {
  return events
    .slice(events.indexOf(call))
    .find((event): event is Extract<LogEvent, { kind: "result" }> => event.kind === "result" && event.id === call.id);
}

/** A value that the request does not give was that model's own choice. */
function expectedCall(tool: string, args: JsonObject, prompt: string, note: Note): CallEntry {
  const given = Object.entries(args).flatMap(([key, value]) =>
    Object.entries(matchersIn(prompt, { [key]: value }) ?? {}),
  );
  if (given.length < Object.keys(args).length) note("an argument that the request does not spell out is free");
  return { tool, arguments: Object.fromEntries(given) };
}

function historyOf(
  { previous }: Exchange,
  nameOf: (call: Call) => string | undefined,
  note: Note,
): JsonObject[] | undefined {
  let history: JsonObject[] = [];
  for (let earlier = previous; earlier !== undefined; earlier = earlier.previous) {
    const { asked, events } = earlier;
    const turns = events.flatMap((event): JsonObject[] => {
      if (event.kind === "assistant" && event.text.trim() !== "") return [{ assistant: event.text }];
      const result = event.kind === "call" ? resultOf(event, events) : undefined;
      if (event.kind !== "call" || !result || !nameOf(event) || !isRecord(event.arguments)) return [];
      return [{ call: { tool: nameOf(event), arguments: event.arguments }, result: result.text }];
    });
    const longer = [{ user: asked.text }, ...turns, ...history];
    if (JSON.stringify(longer).length > MAX_HISTORY_CHARACTERS) {
      note("earlier turns are left out");
      break;
    }
    history = longer;
  }
  return history.length > 0 ? history : undefined;
}

/** Content is text, or a list of parts of which some are text. */
export function textIn(content: unknown): string {
  if (typeof content === "string") return content;
  const parts = Array.isArray(content) ? content : [];
  return parts.flatMap((part) => (typeof part?.text === "string" ? [part.text] : [])).join("\n");
}
