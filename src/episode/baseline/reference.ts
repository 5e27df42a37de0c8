import { memoise } from "../../base/memoise.js";
import { estimateTokens } from "../../model/estimate-tokens.js";
import { finishOf, promptedDefinitions, promptedMessages, promptedSection } from "../../model/prompted.js";
import type { Briefing, Model, ModelRequest, Reply } from "../../model/types.js";
import { investigationScript, type Move } from "./investigation-script.js";
import { taskScript } from "./task-script.js";

/** A script that knows the answer. Its token counts are those of a generic tokenizer. */
export function referenceModel(settings: { contextSize: number }): Model {
  const scriptFor = memoise(scriptOf);
  return {
    identity: { name: "reference", backend: "script", callMode: "prompted" },
    contextSize: settings.contextSize,
    async complete(request): Promise<Reply> {
      request.signal?.throwIfAborted();
      const { messages, tools } = request;
      let prompt = 0;
      const finish = finishOf(tools, false);
      for (const { text } of promptedMessages(messages, promptedSection(tools, finish), finish)) {
        // The beginning of a huge result is enough to show that it does not fit.
        const start = estimateTokens(text.slice(0, settings.contextSize * 5));
        prompt += start > settings.contextSize ? start : estimateTokens(text);
      }
      const moves = request.briefing ? scriptFor(request.briefing)(request) : ["A script needs a scenario."];
      const text = moves.map((move) => (typeof move === "string" ? move : JSON.stringify(move))).join("\n");
      const output = estimateTokens(text);
      if (prompt + output > settings.contextSize) return { text: "", calls: [], stop: "context_overflow", usage: {} };

      const step = messages.filter(({ role }) => role === "assistant").length + 1;
      const calls = moves.flatMap((move, index) =>
        typeof move === "string" ? [] : [{ id: `call_${step}_${index + 1}`, ...move }],
      );
      return { text, calls, stop: "done", usage: { prompt, output } };
    },
    definitionsText: promptedDefinitions,
    countTokens: async (text) => estimateTokens(text),
    close: async () => {},
  };
}

function scriptOf({ toolset, task, world }: Briefing): (request: ModelRequest) => Move[] {
  if (toolset.kind === "live" && task) return taskScript(toolset, task);
  if (toolset.kind === "live" || !world) return () => ["These tools are not meant for this scenario."];
  const script = investigationScript(toolset.design, world);
  return (request) => [script(request)];
}
