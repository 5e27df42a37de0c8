import { InputError } from "../../../base/errors.js";
import type { Message, Model } from "../../../model/types.js";
import { keyFor } from "../../../scenario/world/random.js";
import type { JsonObject } from "../../../tools/mcp/types.js";

/** Gives nothing for a reply that was cut short. Each call samples afresh. */
export type Ask = (messages: Message[], answerSchema?: JsonObject) => Promise<string | undefined>;

export interface Writer {
  ask: Ask;
  /** Prompt tokens that were not cached, and output. Absent where the server does not count. */
  evaluatedTokens(): number | undefined;
}

/** A small model follows examples better than instructions. */
export function conversation(system: string, examples: [asked: string, replied: string][], asked: string): Message[] {
  const turns = examples.flatMap(([text, reply]): Message[] => [
    { role: "user", text },
    { role: "assistant", text: reply, calls: [] },
  ]);
  return [{ role: "system", text: system }, ...turns, { role: "user", text: asked }];
}

export function writerOver(model: Model, seed: number, signal?: AbortSignal): Writer {
  let asked = 0;
  let evaluated: number | undefined = 0;
  return {
    async ask(messages, answerSchema) {
      const request = { messages, tools: [], answerSchema, seed: keyFor(seed, String(asked++)) >>> 1, signal };
      const { text, stop, usage, fromCache } = await model.complete(request);
      if (stop === "context_overflow") {
        throw new InputError(`${model.identity.name} has too little context to write tasks. Raise --context-size.`);
      }
      if (usage.prompt === undefined || usage.output === undefined) evaluated = undefined;
      else if (evaluated !== undefined && !fromCache) evaluated += usage.prompt - (usage.cached ?? 0) + usage.output;
      return stop === "done" ? text.trim().replace(/^```(?:json)?\s*([^`]*)```$/, "$1") : undefined;
    },
    evaluatedTokens: () => evaluated,
  };
}
