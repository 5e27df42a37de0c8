import { memoise } from "../../base/memoise.js";
import { estimateTokens } from "../../model/estimate-tokens.js";
import { type Call, type Model, ModelError, type Reply } from "../../model/types.js";
import type { Conversation } from "../agent/conversation.js";
import { SUBMIT_TOOL } from "../agent/wording.js";
import type { Tokens } from "./episode.js";

type Counter = Pick<Model, "identity" | "definitionsText" | "countTokens">;
type PromptParts = Pick<Tokens, "instructions" | "definitions" | "results" | "history">;

export const NO_TOKENS: Tokens = {
  ...{ instructions: 0, definitions: 0, results: 0, history: 0, output: 0, total: 0, peakContext: 0 },
  totalEstimated: false,
  splitEstimated: false,
};

const withoutSubmit = memoise((tools: Conversation["tools"]) => tools.filter((tool) => tool !== SUBMIT_TOOL));

/** What the model read and wrote over all of its steps, by part. The closing question is not counted. */
export async function countEpisodeTokens(conversation: Conversation, model: Counter): Promise<Tokens> {
  try {
    return await countByPart(conversation, model);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    // The totals came with the replies, so a tokenizer that fails costs only the exact split.
    return countByPart(conversation, { ...model, countTokens: undefined });
  }
}

async function countByPart(conversation: Conversation, model: Counter): Promise<Tokens> {
  const count = async (text: string): Promise<number> =>
    text === "" ? 0 : (model.countTokens?.(text) ?? estimateTokens(text));
  const scripted = model.identity.backend === "script";
  const tokens: Tokens = {
    ...NO_TOKENS,
    totalEstimated: scripted,
    splitEstimated: scripted || model.countTokens === undefined,
  };
  if (conversation.steps.length === 0) return tokens;

  const definitions = await count(model.definitionsText(withoutSubmit(conversation.tools)));
  const harnessTool = (await count(model.definitionsText(conversation.tools))) - definitions;
  const instructions = (await count(conversation.system)) + (await count(conversation.prompt)) + harnessTool;
  const seen: PromptParts = { instructions, definitions, results: 0, history: 0 };
  for (const turn of conversation.history ?? []) {
    // Given calls are not in the turn's text, however the model makes its own.
    const calls = turn.role === "assistant" ? turn.calls.map(callText).join("") : "";
    seen[turn.role === "tool" ? "results" : "history"] += await count(turn.text + calls);
  }

  for (const { reply, exchanges, reminder } of conversation.steps) {
    const written = await count(writtenText(reply, model));
    const prompt = reply.usage.prompt ?? sum(seen);
    const output = reply.usage.output ?? written + (await count(reply.reasoning ?? ""));
    const fitsAsCounted = model.countTokens !== undefined && sum(seen) <= prompt;
    const parts = fitsAsCounted ? seen : scaled(seen, prompt);

    tokens.definitions += parts.definitions;
    tokens.results += parts.results;
    tokens.history += parts.history;
    // The chat template's own tokens fall to the instructions.
    tokens.instructions += prompt - parts.definitions - parts.results - parts.history;
    tokens.output += output;
    tokens.total += prompt + output;
    tokens.peakContext = Math.max(tokens.peakContext, prompt + output);
    tokens.totalEstimated ||= reply.usage.prompt === undefined || reply.usage.output === undefined;
    tokens.totalEstimated ||= reply.usage.estimated === true;
    tokens.splitEstimated ||= !fitsAsCounted;

    seen.history += written;
    seen.instructions += await count(reminder ?? "");
    for (const { result } of exchanges) seen.results += await count(result.text);
  }
  return tokens;
}

/** Native calls come apart from the text, but the template writes them into the history all the same. */
function writtenText({ text, calls }: Reply, model: Counter): string {
  const apart = model.identity.callMode === "native" ? calls.filter((call) => !call.recovered) : [];
  return text + apart.map(callText).join("");
}

function callText(call: Call): string {
  return JSON.stringify({ name: call.name, arguments: call.arguments });
}

function sum(parts: PromptParts): number {
  return parts.instructions + parts.definitions + parts.results + parts.history;
}

function scaled(parts: PromptParts, total: number): PromptParts {
  const shares = Object.entries(parts).map(([name, part]) => [name, Math.floor((part * total) / sum(parts))]);
  return Object.fromEntries(shares) as PromptParts;
}
