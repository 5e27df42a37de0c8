import type { ChatMessage } from "../../src/model/backend.js";
import { BEFORE_ANY_REQUEST, LEAST_ROOM, sharedLength } from "../../src/model/probe/prefix.js";
import { type Prober, PromptTooLong } from "../../src/model/probe/types.js";
import { loopback, type Raw } from "./loopback.js";

/** Every reply that the model may write, with its probability. A `¦` inside one forces a token boundary. */
export type Replies = Record<string, number>;
/** `system` holds the tools' definitions, `prompt` is the last user message, and `read` is all of them. */
export type Script = (seen: { system: string; prompt: string; read: string[] }) => Replies;

export interface FakeOptions {
  /** The script's probabilities hold at this temperature. By default 0.7, as on the command line. */
  temperature?: number;
  contextSize?: number;
  /** The most tokens that it lists at a step. */
  mostListed?: number;
  /** A sliding window: past it, the model cannot go back in its last prompt. */
  window?: number;
}

export const callText = (name: string, args: object = {}) =>
  `{"name": ${JSON.stringify(name)}, "arguments": ${JSON.stringify(args)}}`;
export const answerText = (answer = "Done.") => `{"answer": ${JSON.stringify(answer)}}`;

/** As in real vocabularies, punctuation merges with its neighbours, and a rare character comes a byte at a time. */
const PIECE = /<\|\w+\|>|\{"|":|",|"\}+| ?\{?"|[_ ]?[A-Za-z]+|\n +|./gs;

function render(messages: { role: string; text: string }[]) {
  return `${messages.map(({ role, text }) => `<|${role}|>${text}<|end|>`).join("")}<|assistant|>`;
}

/** A model that keeps its last prompt, as a server does, and counts the tokens that it has to evaluate. */
function fakeModel(script: Script, { temperature = 0.7, mostListed = Infinity, window = Infinity }: FakeOptions) {
  const pieces: string[] = [];
  const ids = new Map<string, number>();
  const usage = { evaluatedTokens: 0, passes: 0 };
  let held: number[] = [];

  function tokenize(text: string) {
    const found = text.split("¦").flatMap((part) => Buffer.from(part).toString("latin1").match(PIECE) ?? []);
    return found.map((piece) => ids.get(piece) ?? (ids.set(piece, pieces.push(piece) - 1).get(piece) as number));
  }

  function next(tokens: number[], width: number) {
    const shared = Math.min(sharedLength(held, tokens), tokens.length - 1);
    const reused = held.length > window && shared < held.length ? 0 : shared;
    held = tokens;
    usage.evaluatedTokens += tokens.length - reused;
    usage.passes++;
    const start = tokens.lastIndexOf(tokenize("<|assistant|>")[0] as number) + 1;
    const reply = tokens.slice(start);
    const text = Buffer.from(tokens.map((id) => pieces[id]).join(""), "latin1").toString();
    const turnsOf = (role: string) => text.split(`<|${role}|>`).map((turn) => turn.split("<|end|>")[0] ?? "");
    const read = turnsOf("user").slice(1);
    const replies = script({ system: turnsOf("system")[1] ?? "", prompt: read.at(-1) ?? "", read });

    const weights = new Map<number, number>();
    for (const [written, probability] of Object.entries(replies)) {
      const all = tokenize(`${written}<|end|>`);
      const id = all[reply.length];
      if (id === undefined || probability === 0 || sharedLength(all, reply) < reply.length) continue;
      weights.set(id, (weights.get(id) ?? 0) + probability);
    }
    const total = [...weights.values()].reduce((sum, weight) => sum + weight ** temperature, 0);
    const all = [...weights]
      .sort(([, a], [, b]) => b - a)
      .map(([id, weight]) => ({
        token: { id, bytes: Buffer.from(pieces[id] === "<|end|>" ? "" : (pieces[id] as string), "latin1") },
        probability: weight ** temperature / total,
      }));
    const listed = all.splice(0, Math.min(width, mostListed));
    return { listed, unlisted: all.reduce((sum, { probability }) => sum + probability, 0), reused };
  }

  return { tokenize, next, usage };
}

/** A prober whose replies have just the script's probabilities, where the grammar allows them all. */
export function fakeProber(script: Script, options: FakeOptions = {}) {
  const { temperature = 0.7, contextSize = 8192 } = options;
  const model = fakeModel(script, options);
  const prompts: ChatMessage[][] = [];
  const prober: Prober = {
    identity: { name: "fake", backend: "in-process", digest: "fake", callMode: "constrained" },
    exact: options.mostListed === undefined,
    contextSize,
    temperature,
    async read(messages, signal) {
      signal?.throwIfAborted();
      prompts.push(messages);
      const prompt = model.tokenize(render(messages));
      const room = contextSize - prompt.length;
      if (room < LEAST_ROOM) throw new PromptTooLong("fake", contextSize, prompt.length);
      const prefix = sharedLength(prompt, model.tokenize(render([...messages.slice(0, 1), BEFORE_ANY_REQUEST])));
      const cost = { evaluatedTokens: 0, prefixTokens: 0 };
      return {
        room: room - 1,
        cost,
        tokensOf: async (opening) => model.tokenize(opening).map((id) => ({ id })),
        async next(reply, { width }) {
          const { reused, ...next } = model.next([...prompt, ...reply.map(({ id }) => id as number)], width);
          cost.evaluatedTokens += prompt.length + reply.length - reused;
          cost.prefixTokens += Math.max(0, prefix - reused);
          return next;
        },
      };
    },
    close: async () => {},
  };
  return { ...prober, usage: model.usage, prompts, countTokens: (text: string) => model.tokenize(text).length };
}

interface Body {
  messages: { role: string; content: string }[];
  content: string;
  prompt: number[];
  n_probs: number;
}

/** The same model behind llama-server's routes. Probe it with `--model openai:fake --base-url URL`. */
export async function fakeProbeServer(script: Script, options: FakeOptions = {}) {
  const model = fakeModel(script, options);
  const routes: Record<string, (body: Body) => unknown> = {
    "/v1/models": () => ({ data: [{ id: "fake", owned_by: "llamacpp" }] }),
    "/props": () => ({
      default_generation_settings: { n_ctx: options.contextSize ?? 8192 },
      model_path: "fake.gguf",
      build_info: "b1-fake",
    }),
    "/apply-template": ({ messages }) => ({
      prompt: render(messages.map(({ role, content }) => ({ role, text: content }))),
    }),
    // An episode gets the likeliest reply.
    "/v1/chat/completions": ({ messages }) => {
      const read = messages.filter(({ role }) => role === "user").map(({ content }) => content);
      const replies = script({ system: messages[0]?.content ?? "", prompt: read.at(-1) ?? "", read });
      const [[content] = [""]] = Object.entries(replies).sort(([, a], [, b]) => b - a);
      return { choices: [{ message: { role: "assistant", content }, finish_reason: "stop" }] };
    },
    "/tokenize": ({ content }) => ({ tokens: model.tokenize(content) }),
    "/completion": ({ prompt, n_probs }) => {
      const { listed, reused } = model.next(prompt, n_probs);
      const top = listed.map(({ token: { id, bytes }, probability }) => ({
        id,
        bytes: [...bytes],
        logprob: Math.log(probability),
      }));
      return {
        completion_probabilities: [{ top_logprobs: top }],
        timings: { cache_n: reused, prompt_n: prompt.length - reused },
      };
    },
  };
  const server = await serving(routes);
  return { url: `${server.origin}/v1`, usage: model.usage, close: server.close };
}

/** The same model behind Ollama's routes, which take text and list 20 tokens. Probe it with `--model ollama:fake`. */
export async function fakeProbeOllama(
  script: Script,
  { version = "0.24.0", window }: { version?: string; window?: number } = {},
) {
  const model = fakeModel(script, { window });
  const routes: Record<string, (body: Omit<Body, "prompt"> & { prompt: string }) => unknown> = {
    "/api/version": () => ({ version }),
    "/api/tags": () => ({ models: [{ name: "fake:latest", digest: "fake" }] }),
    "/api/show": () => ({ capabilities: ["completion"], model_info: { "gemma3.attention.sliding_window": window } }),
    "/api/chat": ({ messages }) => ({
      _debug_info: { rendered_template: render(messages.map(({ role, content }) => ({ role, text: content }))) },
    }),
    "/api/generate": ({ prompt }) => {
      const tokens = model.tokenize(prompt);
      const top = model
        .next(tokens, 20)
        .listed.map(({ token, probability }) => ({ token: `${token.bytes}`, logprob: Math.log(probability) }));
      return { logprobs: [{ top_logprobs: top }], prompt_eval_count: tokens.length };
    },
  };
  const server = await serving(routes);
  return { url: server.origin, usage: model.usage, close: server.close };
}

function serving<T>(routes: Record<string, (body: T) => unknown>) {
  return loopback(({ path, body }): Raw => {
    const route = routes[path];
    return route ? { status: 200, body: route(body as T) } : { status: 404, body: { error: "File Not Found" } };
  });
}
