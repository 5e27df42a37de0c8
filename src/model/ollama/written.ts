import { isRecord } from "../../base/input/conform.js";
import { parseJson } from "../../base/json.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import type { ChatReply } from "../backend.js";
import type { Attempt } from "../calls/attempt.js";
import { parseCalls } from "../calls/parse.js";
import { splitReasoning } from "../calls/reasoning.js";

type ParsedCall = NonNullable<ChatReply["calls"]>[number];

export interface Writing {
  /** The reply's tokens, joined. A character that took several tokens may be garbled or missing. */
  written: string;
  tools: ToolDefinition[];
  /** Ollama has a parser for this model's own call format, and does not use its generic one. */
  ownParser: boolean;
}

/**
 * The reply as the model wrote it. Ollama's generic parser takes any offered name that occurs in a call for the
 * call's name, drops a call in which it finds none, and rounds long integers.
 */
export function asWritten(parsed: ChatReply, { written, tools, ownParser }: Writing): ChatReply {
  const offered = new Map(tools.map((tool) => [tool.name, tool]));
  const theirs = parsed.calls ?? [];
  const text = withoutReasoning(written, parsed.reasoning);
  const { attempts } = parseCalls(text, offered);
  const left = parseCalls(parsed.text, offered);

  if (theirs.length === 0 && left.attempts.length >= attempts.length) {
    const swallowed = parsed.text.trim() === "" && !parsed.reasoning && /\w/.test(text.replace(/<[^<>]*>/g, ""));
    return swallowed ? { ...parsed, mistake: { kind: "malformed_call", reason: text } } : parsed;
  }
  // A form that only Ollama knows.
  if (ownParser && theirs.length > 0 && attempts.every(({ name }) => name === "")) return parsed;
  if (attempts.length === 0) {
    if (parseJson(text) !== undefined) return { ...parsed, text, calls: undefined };
    return { ...parsed, calls: theirs.map((call) => ({ ...call, name: wholeName(call.name, text) })) };
  }

  const calls = withCharacters(attempts, theirs);
  if (calls.every((call) => call.malformed === undefined)) return { ...parsed, text: left.prose, calls };
  // Only text can carry a malformed call.
  const intact = JSON.stringify(calls) === JSON.stringify(attempts);
  const lines = calls.map((call) => `<tool_call>${call.malformed?.raw ?? JSON.stringify(call)}</tool_call>`);
  return { ...parsed, text: intact ? text : [left.prose, ...lines].join("\n"), calls: undefined };
}

function withoutReasoning(written: string, reasoning = ""): string {
  const thought = reasoning.trim();
  const at = thought === "" ? -1 : written.indexOf(thought);
  return splitReasoning(at < 0 ? written : written.slice(at + thought.length)).text;
}

/** The word in which Ollama found an offered name. */
function wholeName(name: string, text: string): string {
  const words = text.split(/[^\w-]+/).filter((word) => word.includes(name));
  return words[0] ?? name;
}

/** Ollama's own reading of a call has the characters that its tokens lost. */
function withCharacters(attempts: Attempt[], parsed: ParsedCall[]): Attempt[] {
  const unpaired = [...parsed];
  return attempts.map((attempt) => {
    const at = unpaired.findIndex(({ name }) => attempt.name.includes(name));
    const [twin] = at < 0 ? [] : unpaired.splice(at, 1);
    return { ...attempt, arguments: restored(attempt.arguments, twin?.arguments) as JsonObject };
  });
}

function restored(ours: unknown, theirs: unknown): unknown {
  if (typeof ours === "string") return typeof theirs === "string" && mayBe(ours, theirs) ? theirs : ours;
  if (Array.isArray(ours) && Array.isArray(theirs)) return ours.map((item, index) => restored(item, theirs[index]));
  if (!isRecord(ours) || !isRecord(theirs)) return ours;
  const unmatched = Object.keys(theirs).filter((key) => !Object.hasOwn(ours, key));
  return Object.fromEntries(
    Object.entries(ours).map(([key, value]) => {
      const whole = Object.hasOwn(theirs, key) ? key : (unmatched.find((other) => mayBe(key, other)) ?? key);
      return [whole, restored(value, theirs[whole])];
    }),
  );
}

/** A lost token may have held a space as well. */
function mayBe(garbled: string, whole: string): boolean {
  const visibleAscii = (text: string): string => text.replace(/[^!-~]/g, "");
  return /\P{ASCII}/u.test(whole) && visibleAscii(garbled) === visibleAscii(whole);
}
