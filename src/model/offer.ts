import type { ToolDefinition } from "../tools/mcp/types.js";
import type { ChatRequest } from "./backend.js";
import { callSchema } from "./call-schema.js";
import type { Offered } from "./calls/attempt.js";
import { nativeMessages, nativeTools } from "./native.js";
import { finishOf, promptedMessages, promptedSection } from "./prompted.js";
import type { CallMode, ModelRequest } from "./types.js";

/** One list of tools, put to a model in one call mode. */
export interface Offer {
  mode: CallMode;
  tools: Offered;
  /** From the name that the model sees to the tool's own, where they differ. */
  ownNames: Map<string, string>;
  /** A plain answer arrives as `{"answer": …}`. */
  wrapsAnswer: boolean;
  chatRequest(request: ModelRequest): ChatRequest;
}

export function offerOf(tools: ToolDefinition[], mode: CallMode): Offer {
  if (mode === "native" && tools.length > 0) {
    const { sent, renamed } = nativeTools(tools);
    return {
      mode,
      tools: new Map(sent.map((tool) => [tool.name, tool])),
      ownNames: new Map([...renamed].map(([own, legal]) => [legal, own])),
      wrapsAnswer: false,
      chatRequest: ({ messages, answerSchema, seed, signal }) => ({
        messages: nativeMessages(messages, renamed),
        tools: sent,
        schema: answerSchema,
        schemaOptional: true,
        seed,
        signal,
      }),
    };
  }
  const constrained = mode === "constrained" && tools.length > 0;
  const finish = finishOf(tools, constrained);
  const section = promptedSection(tools, finish);
  const schema = constrained ? callSchema(tools, finish === "answer") : undefined;
  return {
    mode,
    tools: new Map(tools.map((tool) => [tool.name, tool])),
    ownNames: new Map(),
    wrapsAnswer: finish === "answer",
    chatRequest: ({ messages, answerSchema, seed, signal }) => ({
      messages: promptedMessages(messages, section, finish),
      schema: answerSchema ?? schema,
      schemaOptional: answerSchema !== undefined,
      seed,
      signal,
    }),
  };
}
