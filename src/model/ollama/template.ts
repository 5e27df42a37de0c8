import { isRecord } from "../../base/input/conform.js";
import { sortedEntries } from "../../base/lists.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import type { ChatMessage, ChatRequest } from "../backend.js";
import { functionOf } from "../native.js";
import { ollamaSchema } from "./schema.js";

/** The prompt that the model would get. Undefined where Ollama does not show it. */
export type Render = (request: Pick<ChatRequest, "messages" | "tools">) => Promise<string | undefined>;

/** What a template does to native tools. */
export interface ToolHabits {
  /** What it leaves out of the prompt, such as "the tools' results". */
  drops?: string;
  /** It prints a definition in Go's notation for a struct, without the names of its fields. */
  garbles?: boolean;
  sortsParameters?: boolean;
  /** Of a turn that has both prose and a call, it prints only the prose. */
  hidesCallsAfterProse?: boolean;
}

const SYSTEM: ChatMessage = { role: "system", text: "mark_system" };
const QUESTION: ChatMessage = { role: "user", text: "mark_question" };
const TOOL: ToolDefinition = {
  name: "mark_tool",
  description: "mark_description",
  inputSchema: {
    type: "object",
    required: ["value"],
    properties: { value: { type: "string" }, mark_z: { type: "string" }, mark_a: { type: "string" } },
  },
};

function step(id: string, text: string, value: string): ChatMessage[] {
  return [
    { role: "assistant", text, calls: [{ id, name: TOOL.name, arguments: { value } }] },
    { role: "tool", callId: id, name: TOOL.name, text: "mark_result" },
  ];
}

/** Describes the first mark that the prompt lacks. */
function firstMissing(prompt: string, marks: Record<string, string>): string | undefined {
  return Object.entries(marks).find(([mark]) => !prompt.includes(mark))?.[1];
}

/** What the template leaves out of a conversation without tools. */
export async function droppedFromChat(render: Render): Promise<string | undefined> {
  const prompt = await render({
    messages: [SYSTEM, QUESTION, { role: "assistant", text: "mark_reply" }, { role: "user", text: "mark_last" }],
  });
  if (prompt === undefined) return undefined;
  return firstMissing(prompt, {
    mark_system: "the system message",
    mark_last: "the user's message",
    mark_question: "earlier turns",
    mark_reply: "the model's own replies",
  });
}

/** Looks at the middle of an episode, since some templates print the tools only while a user's message is the last. */
export async function toolHabits(render: Render): Promise<ToolHabits> {
  const steps = [...step("call00001", "", "mark_call"), ...step("call00002", "mark_prose", "mark_beside")];
  const prompt = await render({ messages: [SYSTEM, QUESTION, ...steps], tools: [TOOL] });
  if (prompt === undefined) return {};
  return {
    drops: firstMissing(prompt, {
      mark_z: "the tools, at least once one has been called",
      mark_description: "the tools' descriptions",
      mark_system: "the system message once a tool has been called",
      mark_call: "the model's earlier calls",
      mark_result: "the tools' results",
    }),
    garbles: prompt.includes("<nil>"),
    sortsParameters: prompt.indexOf("mark_a") < prompt.indexOf("mark_z"),
    hidesCallsAfterProse: !prompt.includes("mark_beside"),
  };
}

/** One tool as the template prints it. A notation other than Go's is taken for JSON. */
export function shownDefinition(tool: ToolDefinition, { garbles, sortsParameters }: ToolHabits): string {
  const schema = ollamaSchema(tool.inputSchema).shown;
  if (sortsParameters && isRecord(schema.properties))
    schema.properties = Object.fromEntries(sortedEntries(schema.properties));
  if (!garbles) return JSON.stringify(functionOf({ ...tool, inputSchema: schema }));
  const { type = "", $defs, items, required = [], properties = {} } = schema;
  const parameters = [...[type, $defs, items, required].map(inGo), JSON.stringify(properties)].join(" ");
  return `{"type": "function", "function": {${tool.name} ${tool.description ?? ""} {${parameters}}}}`;
}

function inGo(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inGo).join(" ")}]`;
  if (!isRecord(value)) return String(value ?? "<nil>");
  const pairs = sortedEntries(value).map(([key, item]) => `${key}:${inGo(item)}`);
  return `map[${pairs.join(" ")}]`;
}
