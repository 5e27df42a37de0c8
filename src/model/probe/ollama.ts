import { z } from "zod";
import type { Backend, ChatMessage } from "../backend.js";
import { ollamaHost } from "../ollama/library.js";
import type { ModelSettings } from "../types.js";
import { poster, topOfVocabulary } from "./http.js";
import { BEFORE_ANY_REQUEST, LEAST_ROOM, sharedLength } from "./prefix.js";
import { type NextTokens, NoProbabilities, type Prober, PromptTooLong } from "./types.js";

const MOST_LISTED = 20;
const FIRST_VERSION = "0.12.11";
/** Ollama lists nothing when it samples the end of the turn or part of a character. Then it is asked to stray. */
const SAMPLERS = [{ temperature: 0 }, ...[1, 2, 3].map((seed) => ({ temperature: 100, top_k: 20, top_p: 1, seed }))];

const renderedSchema = z.object({ _debug_info: z.object({ rendered_template: z.string() }).optional() });
const generatedSchema = z.object({
  logprobs: z
    .array(z.object({ top_logprobs: z.array(z.object({ token: z.string(), logprob: z.number() })).optional() }))
    .nullish(),
  prompt_eval_count: z.number().default(0),
});

/** Reads a raw prompt, since a template need not leave a last assistant message open. */
export function ollamaReader(backend: Backend, model: string, settings: ModelSettings): Prober["read"] {
  const { name, serverVersion: version = "0.0.0" } = backend.identity;
  const { contextSize } = settings;
  const refusal = (why: string): Error =>
    new NoProbabilities(`${why} A probe needs a local model on Ollama ${FIRST_VERSION} or later.`);
  if (version !== "0.0.0" && version.localeCompare(FIRST_VERSION, "en", { numeric: true }) < 0) {
    throw refusal(`Ollama ${version} gives no probabilities.`);
  }
  const post = poster(
    {
      label: "Ollama",
      url: ollamaHost(settings.baseUrl),
      timeoutMs: settings.timeoutMs,
      howToStart: "Start it with `ollama serve`.",
      howToAuthorise: "Put the credentials in --base-url.",
      secrets: [],
    },
    { name, contextSize },
  );
  const options = { num_ctx: contextSize, num_predict: 1 };
  const common = { model, stream: false, truncate: false, shift: false, options };
  /** Ollama does not say what it reused, so costs suppose that it keeps the last prompt and nothing else. */
  let prefix = { text: "", tokens: 0 };

  return async (messages, signal) => {
    async function render(turns: ChatMessage[]): Promise<string> {
      const chat = turns.map(({ role, text }) => ({ role, content: text }));
      const body = { ...common, messages: chat, think: false, _debug_render_only: true };
      const rendered = (await post("/api/chat", body, renderedSchema, signal))._debug_info?.rendered_template;
      if (rendered === undefined) throw refusal(`Ollama does not show the prompt of ${name}.`);
      return rendered;
    }

    async function ask(prompt: string): Promise<{ next: NextTokens; tokens: number }> {
      let tokens = 0;
      for (const sampler of SAMPLERS) {
        const asked = { raw: true, logprobs: true, top_logprobs: MOST_LISTED, options: { ...options, ...sampler } };
        const generated = await post("/api/generate", { ...common, prompt, ...asked }, generatedSchema, signal);
        tokens = generated.prompt_eval_count;
        const listed = generated.logprobs?.[0]?.top_logprobs?.map(({ token, logprob }) => ({
          token: { bytes: token.includes("\uFFFD") ? undefined : Buffer.from(token) },
          probability: Math.exp(logprob),
        }));
        if (listed?.length) return { next: topOfVocabulary(listed, MOST_LISTED), tokens };
      }
      return { next: { listed: [], unlisted: 1 }, tokens };
    }

    const prompt = await render(messages);
    const cost = { evaluatedTokens: 0, prefixTokens: 0 };
    const text = prompt.slice(0, sharedLength(prompt, await render([...messages.slice(0, 1), BEFORE_ANY_REQUEST])));
    if (text !== prefix.text) {
      prefix = { text, tokens: text === "" ? 0 : (await ask(text)).tokens };
      cost.prefixTokens = prefix.tokens;
    }
    const opening = await ask(prompt);
    if (opening.next.listed.length === 0) throw refusal(`Ollama gave no probabilities for ${name}.`);
    const room = contextSize - opening.tokens;
    if (room < LEAST_ROOM) throw new PromptTooLong(name, contextSize, opening.tokens);
    cost.evaluatedTokens = cost.prefixTokens + Math.max(1, opening.tokens - prefix.tokens);
    let held: unknown[] = [];

    return {
      room: room - 1,
      cost,
      async next(reply) {
        if (reply.length === 0) return opening.next;
        cost.evaluatedTokens += Math.max(1, reply.length - sharedLength(reply, held));
        held = reply;
        return (await ask(prompt + Buffer.concat(reply.flatMap(({ bytes }) => bytes ?? [])))).next;
      },
    };
  };
}
