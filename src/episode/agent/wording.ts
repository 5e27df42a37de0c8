import type { Option } from "../../scenario/types.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";

/**
 * Everything that the harness itself says to a model, the same in every arm.
 * A change here, to the wording of prompted calls or to how a reply is read changes episodes: raise the version with it.
 */
export const WORDING_VERSION = 4;

export const SUBMIT_TOOL: ToolDefinition = {
  name: "submit_diagnosis",
  description: "Finish the investigation. Call this once you have seen what caused the incident.",
  inputSchema: {
    type: "object",
    properties: { diagnosis: { type: "string", description: "The root cause and the server, in one sentence." } },
    required: ["diagnosis"],
  },
};

export const INSTRUCTIONS = {
  investigation:
    "You are an on-call engineer. Find the root cause of the incident with the tools, one call at a time. " +
    "An alert is only a symptom: look for the evidence behind it. Then call submit_diagnosis.",
  task: "You are a helpful assistant. Use the tools when you need them. When you are done, answer in plain text.",
};

export const REMINDER =
  "That was not a tool call. Call a tool to go on, or call submit_diagnosis if you know the cause.";
export const SUBMITTED = "Received.";
export const MALFORMED = "Error: that tool call could not be parsed.";

export function unknownTool(name: string): string {
  return `Error: there is no tool named ${JSON.stringify(name.slice(0, 200))}.`;
}

function listed(options: Option[]): string {
  return options.map(({ id, label }) => (id === label ? `- ${id}` : `- ${id}: ${label}`)).join("\n");
}

export function askForCause(options: Option[]): string {
  return (
    `Which of these is the root cause, and on which server?\n${listed(options)}\n` +
    'Reply with only JSON: {"cause": "<one of the above>", "server": "<its name or id>"}'
  );
}

export function askForAnswer(prompt: string, options: Option[]): string {
  return (
    `The question was: ${prompt}\nWhich of these answers it?\n${listed(options)}\n` +
    'Reply with only JSON: {"answer": "<one of the above>"}'
  );
}
