import type { z } from "zod";
import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { Matcher } from "../../../scenario/task.js";
import type { JsonObject, OfferedTool, ToolDefinition } from "../../../tools/mcp/types.js";
import type { TaskEntry } from "../task-file.js";

/** One case of another tool's file. */
export interface Case {
  name: string;
  file: string;
  line?: number;
  /** Absent when the case cannot be taken. */
  task?: Omit<TaskEntry, "name">;
  /** Why it cannot, or else each way in which the task differs from it. */
  notes: string[];
  /** The tools on offer, where each case brings its own. */
  tools?: ToolDefinition[];
}

/** What a reader has besides its file. */
export interface Source {
  tools?: OfferedTool[];
  warn(text: string): void;
}

/** Thrown for a case that no task can stand for. The other cases go on. */
export class Unsupported extends Error {}

export type Note = (difference: string) => void;

export function readCase(
  name: string,
  place: { document: Document; path?: PropertyKey[] },
  read: (note: Note) => Pick<Case, "task" | "tools">,
): Case {
  const origin = { name, file: place.document.file, line: place.document.lineOf(place.path ?? []) };
  const notes = new Set<string>();
  try {
    return { ...origin, ...read((difference) => notes.add(difference)), notes: [...notes] };
  } catch (error) {
    if (error instanceof Unsupported) return { ...origin, notes: [error.message] };
    throw error;
  }
}

export function shaped<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const path = result.error.issues[0]?.path.join(".");
  throw new Unsupported(`${what} is malformed${path ? ` at ${path}` : ""}`);
}

export function exactly(args: JsonObject): Record<string, Matcher> {
  return Object.fromEntries(Object.entries(args).map(([key, equals]) => [key, { equals }]));
}

/** A mapping may have further keys, at any depth. */
export function atLeast(args: JsonObject): Record<string, Matcher> {
  const matcher = (value: unknown): Matcher =>
    isRecord(value) && Object.keys(value).length > 0 ? { has: atLeast(value) } : { equals: value };
  return Object.fromEntries(Object.entries(args).map(([key, value]) => [key, matcher(value)]));
}

/** The last message, which must be the user's, is the prompt. */
export function openingOf(
  messages: { role: string; content: string }[],
): Pick<TaskEntry, "system" | "history" | "prompt"> {
  const isSystem = ({ role }: { role: string }): boolean => role === "system" || role === "developer";
  const said = messages.filter(({ content }) => content.trim() !== "");
  const turns = said.filter((message) => !isSystem(message));
  const last = turns.pop();
  if (last?.role !== "user") throw new Unsupported("it does not end with a user's message");
  const system = said.filter(isSystem).map(({ content }) => content);
  return {
    system: system.join("\n\n") || undefined,
    history: turns.length > 0 ? turns.map(({ role, content }) => ({ [role]: content })) : undefined,
    prompt: last.content,
  };
}
