import type { JsonObject, ToolDefinition } from "../tools/mcp/types.js";
import type { Backend, ChatMessage } from "./backend.js";
import { resultText } from "./prompted-wording.js";
import { legalName, renamedTools } from "./tool-names.js";
import type { Message } from "./types.js";

/** What one reply leaves for the next request, in `Reply.replay`. */
export type Carried = {
  /** The back end's own fields. */
  fields?: JsonObject;
  /** The reply without the calls that it wrote as text, which would otherwise be in the history twice. */
  prose?: string;
  promptTokens?: number;
  reasoned?: boolean;
};

/** The tools as a model API takes them, and the names that had to change. */
export function nativeTools(tools: ToolDefinition[]): { sent: ToolDefinition[]; renamed: Map<string, string> } {
  const renamed = renamedTools(tools.map((tool) => tool.name));
  const sent = tools.map(({ name, description, inputSchema }) => ({
    name: renamed.get(name) ?? name,
    description,
    // MCP lets a tool without parameters leave `properties` out; some model APIs do not.
    inputSchema: "properties" in inputSchema ? inputSchema : { ...inputSchema, properties: {} },
  }));
  return { sent, renamed };
}

export function functionOf({ name, description, inputSchema }: ToolDefinition): JsonObject {
  return { type: "function", function: { name, description, parameters: inputSchema } };
}

export function nativeDefinitions(tools: ToolDefinition[], backend: Backend): string {
  return nativeTools(tools)
    .sent.map((tool) => backend.shownDefinition?.(tool) ?? JSON.stringify(functionOf(tool)))
    .join("\n");
}

export function nativeWarnings(tools: ToolDefinition[], backend: Backend): string[] {
  const warnings = [...nativeTools(tools).renamed].map(
    ([name, legal]) => `The model sees the tool "${name}" as "${legal}", since model APIs refuse that name.`,
  );
  for (const tool of tools) {
    const dropped = backend.droppedKeywords?.(tool.inputSchema) ?? [];
    if (dropped.length === 0) continue;
    warnings.push(
      `The server never shows the model these parts of "${tool.name}": ${dropped.join(", ")}. ` +
        "Calls are still checked against them. Say them in a description, or use --calls prompted.",
    );
  }
  return warnings;
}

/**
 * A malformed call goes back with `{}` for arguments, because servers refuse a history that holds broken ones.
 * One that names no tool cannot go back as a call at all, so its error follows as the user's text.
 */
export function nativeMessages(messages: Message[], renamed: Map<string, string>): ChatMessage[] {
  const nameOf = (name: string): string => renamed.get(name) ?? legalName(name);
  const chat: ChatMessage[] = [];
  let userTexts: string[] = [];
  let replayed = new Set<string>();
  const flush = (): void => {
    if (userTexts.length > 0) chat.push({ role: "user", text: userTexts.join("\n\n") });
    userTexts = [];
  };
  for (const message of messages) {
    if (message.role === "assistant") {
      flush();
      const { fields, prose } = (message.replay ?? {}) as Carried;
      const calls = message.calls
        .filter((call) => call.name !== "")
        .map((call) => ({ id: call.id, name: nameOf(call.name), arguments: call.arguments }));
      replayed = new Set(calls.map((call) => call.id));
      const text = calls.length > 0 ? (prose ?? message.text) : message.text;
      chat.push({ role: "assistant", text, calls: calls.length > 0 ? calls : undefined, replay: fields });
    } else if (message.role === "tool") {
      if (!replayed.has(message.callId)) userTexts.push(resultText(message));
      else {
        // Model APIs have no field that marks a failed call.
        const text = message.isError && !/^error\b/i.test(message.text) ? `Error: ${message.text}` : message.text;
        chat.push({ role: "tool", callId: message.callId, name: nameOf(message.name), text });
      }
    } else if (message.role === "user") userTexts.push(message.text);
    else chat.push(message);
  }
  flush();
  return chat;
}
