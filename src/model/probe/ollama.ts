import { z } from "zod";
import type { Backend, ChatMessage } from "../backend.js";
import { HOW_TO_START, isBefore } from "../ollama/describe.js";
import { ollamaHost } from "../ollama/library.js";
import type { ModelSettings } from "../types.js";
import { poster, topOfVocabulary } from "./http.js";
import { BEFORE_ANY_REQUEST, LEAST_ROOM, sharedLength } from "./prefix.js";
import { type NextTokens, NoProbabilities, type Prober, PromptTooLong, type ReplyToken } from "./types.js";

const MOST_LISTED = 20;
const FIRST_VERSION = "0.12.11";
const FIRST_ON_LLAMA_SERVER = "0.30.0";
/** Ollama lists nothing when it samples the end of the turn or part of a character. Then it is asked to stray. */
const SAMPLERS = [{ temperature: 0 }, ...[1, 2, 3].map((seed) => ({ temperature: 100, top_k: 20, top_p: 1, seed }))];

const renderedSchema = z.object({ _debug_info: z.object({ rendered_template: z.string() }).optional() });
const shownSchema = z.object({
  model_info: z.object({ "gemma3.attention.sliding_window": z.number().optional() }).nullish(),
});
const generatedSchema = z.object({
  logprobs: z
    .array(z.object({ top_logprobs: z.array(z.object({ token: z.string(), logprob: z.number() })).optional() }))
    .nullish(),
  prompt_eval_count: z.number().default(0),
});

interface Asked {
  next: NextTokens;
  /** The length of the whole prompt. */
  tokens: number;
}

/** Reads a raw prompt, since a template need not leave a last assistant message open. */
export function ollamaReader(
  backend: Backend,
  model: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Prober["read"] {
  const { name, serverVersion: version } = backend.identity;
  const { contextSize } = settings;
  const refusal = (why: string): Error =>
    new NoProbabilities(`${why} A probe needs a local model on Ollama ${FIRST_VERSION} or later.`);
  if (isBefore({ version }, FIRST_VERSION)) throw refusal(`Ollama ${version} gives no probabilities.`);
  const post = poster(
    {
      label: "Ollama",
      url: ollamaHost(settings.baseUrl),
      timeoutMs: settings.timeoutMs,
      howToStart: HOW_TO_START,
      howToAuthorise: "Put the credentials in --base-url.",
      secrets: [],
    },
    { name, contextSize },
  );
  const options = { num_ctx: contextSize, num_predict: 1 };
  const common = { model, stream: false, truncate: false, shift: false, options };

  async function render(turns: ChatMessage[], signal?: AbortSignal): Promise<string> {
    const messages = turns.map(({ role, text }) => ({ role, content: text }));
    const body = { ...common, messages, think: false, _debug_render_only: true };
    const rendered = (await post("/api/chat", body, renderedSchema, signal))._debug_info?.rendered_template;
    if (rendered === undefined) throw refusal(`Ollama does not show the prompt of ${name}.`);
    return rendered;
  }

  async function ask(prompt: string, signal?: AbortSignal): Promise<Asked> {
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

  /** Past this many tokens, Ollama can add to a prompt that it holds, but not go back in it. */
  async function windowOf(signal?: AbortSignal): Promise<number> {
    if (!isBefore({ version }, FIRST_ON_LLAMA_SERVER)) return Infinity;
    const { model_info: facts } = await post("/api/show", { model }, shownSchema, signal);
    return facts?.["gemma3.attention.sliding_window"] ?? Infinity;
  }

  /** Ollama does not say what it reused, so costs suppose that it keeps the last prompt and nothing else. */
  let prefix = { text: "", tokens: 0 };
  let last = prefix;
  let warned = false;
  let slidingWindow: number | undefined;

  return async (messages, signal) => {
    const window = slidingWindow ?? (await windowOf(signal));
    slidingWindow = window;
    const prompt = await render(messages, signal);
    const other = await render([...messages.slice(0, 1), BEFORE_ANY_REQUEST], signal);
    const text = prompt.slice(0, sharedLength(prompt, other));
    const cost = { evaluatedTokens: 0, prefixTokens: 0 };
    if (text !== prefix.text) {
      const body = { ...common, prompt: text, raw: true };
      const tokens = text === "" ? 0 : (await post("/api/generate", body, generatedSchema, signal)).prompt_eval_count;
      prefix = { text, tokens };
      last = prefix;
      cost.prefixTokens = prefix.tokens;
      cost.evaluatedTokens = prefix.tokens;
    }

    /** `shared` is how many of its tokens it has in common with the last prompt. */
    async function step(whole: string, shared: number): Promise<Asked> {
      const isForgotten = last.tokens > window && !whole.startsWith(last.text);
      if (isForgotten && !warned) {
        warned = true;
        warn(
          `Ollama ${version} reads the whole prompt of ${name} again at every fork, since it is longer than the ` +
            `model's sliding window of ${window} tokens. A gguf: or hf: model keeps it, and is many times faster.`,
        );
      }
      const asked = await ask(whole, signal);
      cost.evaluatedTokens += Math.max(1, asked.tokens - (isForgotten ? 0 : shared));
      if (isForgotten) cost.prefixTokens += prefix.tokens;
      last = { text: whole, tokens: asked.tokens };
      return asked;
    }

    const opening = await step(prompt, prefix.tokens);
    if (opening.next.listed.length === 0) throw refusal(`Ollama gave no probabilities for ${name}.`);
    const room = contextSize - opening.tokens;
    if (room < LEAST_ROOM) throw new PromptTooLong(name, contextSize, opening.tokens);
    let held: ReplyToken[] = [];

    return {
      room: room - 1,
      cost,
      // Ollama splits the text itself. These pieces only stand in for its tokens when costs are counted.
      tokensOf: async (text) => (text.match(/.[a-z]*/gisu) ?? []).map((piece) => ({ bytes: Buffer.from(piece) })),
      async next(reply) {
        if (reply.length === 0) return opening.next;
        const shared = opening.tokens + sharedLength(reply, held);
        held = reply;
        return (await step(prompt + Buffer.concat(reply.flatMap(({ bytes }) => bytes ?? [])), shared)).next;
      },
    };
  };
}
