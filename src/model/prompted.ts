import type { ToolDefinition } from "../tools/mcp/types.js";
import type { ChatMessage } from "./backend.js";
import { AFTER_RESULTS, type Finish, resultText, toolsSection } from "./prompted-wording.js";
import type { Message } from "./types.js";

/** An investigation ends by this tool. Where it is not on offer, the model has to be able to answer plainly. */
const FINISHING_TOOL = "submit_diagnosis";

/** One tool a line, with all that a native request would carry: name, description and the whole input schema. */
export function promptedDefinitions(tools: ToolDefinition[]): string {
  return tools
    .map(({ name, description, inputSchema }) => JSON.stringify({ name, description, parameters: inputSchema }))
    .join("\n");
}

export function finishOf(tools: ToolDefinition[], constrained: boolean): Finish {
  if (tools.some((tool) => tool.name === FINISHING_TOOL)) return "tool";
  return constrained ? "answer" : "text";
}

/** What follows the system text. It depends on nothing else, so a server's prompt cache can keep it. */
export function promptedSection(tools: ToolDefinition[], finish: Finish): string {
  return tools.length === 0 ? "" : toolsSection(promptedDefinitions(tools), finish);
}

/** A conversation that any chat template accepts: one system message, then user and assistant strictly in turn. */
export function promptedMessages(messages: Message[], section: string, finish: Finish): ChatMessage[] {
  const chat: ChatMessage[] = [];
  const add = (role: "system" | "user" | "assistant", text: string): void => {
    const last = chat.at(-1);
    if (last?.role === role) last.text = last.text === "" ? text : `${last.text}\n\n${text}`;
    else chat.push({ role, text });
  };
  for (const message of messages) if (message.role === "system") add("system", message.text);
  if (section !== "") add("system", section);
  let stepFailed = false;
  for (const [index, message] of messages.entries()) {
    stepFailed = message.role === "tool" && (stepFailed || message.isError);
    if (message.role === "tool") {
      add("user", resultText(message));
      const modelIsNext = (messages[index + 1]?.role ?? "assistant") === "assistant";
      if (modelIsNext && !stepFailed && AFTER_RESULTS[finish] !== "") add("user", AFTER_RESULTS[finish]);
    } else if (message.role !== "system") add(message.role, message.text);
  }
  return chat;
}
