import { z } from "zod";
import type { Backend, ChatMessage } from "../backend.js";
import { addressOf } from "../openai/backend.js";
import { credentialsIn, headersFor } from "../openai/client.js";
import type { ModelSettings } from "../types.js";
import { poster, topOfVocabulary } from "./http.js";
import { BEFORE_ANY_REQUEST, LEAST_ROOM, sharedLength } from "./prefix.js";
import { NoProbabilities, type Prober, PromptTooLong } from "./types.js";

const renderedSchema = z.object({ prompt: z.string() });
const tokensSchema = z.object({ tokens: z.array(z.number()) });
// JSON has no minus infinity.
const candidate = z.object({ id: z.number(), bytes: z.array(z.number()), logprob: z.number().nullable() });
const completionSchema = z.object({
  completion_probabilities: z.array(z.object({ top_logprobs: z.array(candidate).optional() })).optional(),
  timings: z.object({ prompt_n: z.number() }),
});

/** Reads by token ids on llama-server's own routes. The chat route takes only text, which it would split its own way. */
export function llamaServerReader(backend: Backend, model: string, settings: ModelSettings): Prober["read"] {
  const { name, digest } = backend.identity;
  const { contextSize } = settings;
  // Only llama-server says enough about itself to be given a digest.
  if (digest === undefined) {
    throw new NoProbabilities(
      `The server of ${name} does not give the probabilities that a probe needs. Ollama, llama-server and gguf: files do.`,
    );
  }
  const headers = headersFor(process.env.OPENAI_API_KEY?.trim() || undefined);
  const post = poster(
    {
      label: "llama-server",
      url: addressOf(model, settings).replace(/(?:\/v1)?\/*$/, ""),
      timeoutMs: settings.timeoutMs,
      howToStart: "Start it again, or correct --base-url.",
      howToAuthorise: "Check OPENAI_API_KEY.",
      secrets: credentialsIn(headers).filter((secret) => secret.length > 3),
      headers,
    },
    { name, contextSize },
  );

  return async (messages, signal) => {
    async function encode(turns: ChatMessage[]): Promise<number[]> {
      const chat = turns.map(({ role, text }) => ({ role, content: text }));
      const body = { model, messages: chat, chat_template_kwargs: { enable_thinking: false } };
      const { prompt: content } = await post("/apply-template", body, renderedSchema, signal);
      return (await post("/tokenize", { model, content, add_special: true }, tokensSchema, signal)).tokens;
    }
    const prompt = await encode(messages);
    const room = contextSize - prompt.length;
    if (room < LEAST_ROOM) throw new PromptTooLong(name, contextSize, prompt.length);
    const prefix = sharedLength(prompt, await encode([...messages.slice(0, 1), BEFORE_ANY_REQUEST]));
    const [letter] = (await post("/tokenize", { model, content: "a" }, tokensSchema, signal)).tokens;
    const cost = { evaluatedTokens: 0, prefixTokens: 0 };

    return {
      room: room - 1,
      cost,
      tokensOf: async (content) =>
        (await post("/tokenize", { model, content }, tokensSchema, signal)).tokens.map((id) => ({ id })),
      async next(reply, { width }) {
        const tokens = [...prompt, ...reply.map(({ id }) => id)];
        // The server lists nothing after sampling part of a character, so it is made to sample a letter.
        const sampling = { temperature: 0, logit_bias: [[letter, 1000]], n_predict: 1 };
        const body = { model, prompt: tokens, n_probs: width, cache_prompt: true, ...sampling };
        const { completion_probabilities: steps, timings } = await post("/completion", body, completionSchema, signal);
        const top = steps?.[0]?.top_logprobs;
        if (!top?.length) throw new NoProbabilities(`The llama-server of ${name} gave no probabilities. Update it.`);
        cost.evaluatedTokens += timings.prompt_n;
        cost.prefixTokens += Math.max(0, prefix - (tokens.length - timings.prompt_n));
        const listed = top.map(({ id, bytes, logprob }) => ({
          token: { id, bytes: Uint8Array.from(bytes) },
          probability: Math.exp(logprob ?? -Infinity),
        }));
        return topOfVocabulary(listed, width);
      },
    };
  };
}
