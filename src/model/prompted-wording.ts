// Every word that prompted and constrained calls add to a conversation. It is the same for every tool set.

/** How the model ends its work: by the harness's own tool, in plain text, or, under a grammar, with an answer object. */
export type Finish = "tool" | "text" | "answer";

const FINISH: Record<Finish, string> = {
  tool: "",
  text: "\nWhen you can answer the user, or need no tool, reply in plain text instead.",
  answer: '\nWhen you can answer the user, or need no tool, reply with {"answer": "<your answer>"} instead.',
};

/**
 * Follows the results of a step. Without it, a small model that has its answer goes on calling until the step limit.
 * It must not follow an error, where it makes the model give up instead of mending its call.
 */
export const AFTER_RESULTS: Record<Finish, string> = {
  tool: "",
  text: "Now answer my question in plain text. Call another tool only if you cannot answer yet.",
  answer: 'Now answer my question with {"answer": "<your answer>"}. Call another tool only if you cannot answer yet.',
};

/** Follows the system text. `definitions` holds one tool a line. */
export function toolsSection(definitions: string, finish: Finish): string {
  return `You have these tools:
${definitions}

To call a tool, reply with only one JSON object and nothing else:
{"name": "<tool name>", "arguments": {<its arguments>}}
The result comes in the next message.${FINISH[finish]}`;
}

export function resultText(result: { name: string; text: string; isError: boolean }): string {
  return `${result.isError ? "Error" : "Result"}${result.name === "" ? "" : ` from ${result.name}`}:\n${result.text}`;
}
