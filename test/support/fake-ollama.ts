import { createHash } from "node:crypto";
import { isRaw, loopback, type Raw } from "./loopback.js";

type Json = Record<string, unknown>;

export interface OllamaChat {
  model: string;
  messages: { role: string; content: string; tool_calls?: { function: { name: string; arguments: unknown } }[] }[];
  tools?: { function: { name: string; description?: string; parameters: Json } }[];
  format?: Json;
  options?: { num_ctx?: number; num_predict?: number; seed?: number };
  [other: string]: unknown;
}

interface Parsed {
  text?: string;
  thinking?: string;
  calls?: { name: string; arguments: Json }[];
  /** The tokens that the model wrote, where they are not simply the text and its calls. Null shows none. */
  tokens?: string[] | null;
}

/** A string is the reply's text. */
export type OllamaReply = string | Parsed | Raw;

interface Options {
  /** A name that starts with "gemma3" has Gemma's template and no tools. Any other is like Qwen. */
  models?: string[];
  version?: string;
  /** Like releases that do not know `truncate` and `shift`. */
  alwaysTruncates?: boolean;
  pullFails?: boolean;
  /** In place of the model's own. */
  template?(request: OllamaChat): string;
  /** Changes what /api/show says. */
  shown?: Json;
}

const TRAINED_CONTEXT = 32768;
const isGemma = (model: string) => model.startsWith("gemma3");
const familyOf = (model: string) => (isGemma(model) ? "gemma3" : "qwen2");
const digestOf = (model: string) => createHash("sha256").update(model).digest("hex");
const tokensOf = (text: string) => text.match(/[ ']?[A-Za-z]+|\d|\s+|[^\sA-Za-z\d]{1,3}/g) ?? [];
const ok = (body: unknown): Raw => ({ status: 200, body });
const refusal = (status: number, error: string): Raw => ({ status, body: { error } });
const lines = (items: unknown[]): Raw => ({
  status: 200,
  body: items.map((item) => `${JSON.stringify(item)}\n`).join(""),
  headers: { "content-type": "application/x-ndjson" },
});

/** Written apart from the product's own account of what Ollama keeps, so that each can check the other. */
function shownProperty({ anyOf, type, items, description, enum: words, properties, required }: Json): Json {
  const choices = (anyOf as Json[] | undefined)?.map(shownProperty);
  return { anyOf: choices, type, items, description, enum: words, properties: shownProperties(properties), required };
}

function shownProperties(properties: unknown) {
  return properties && Object.fromEntries(Object.entries(properties).map(([name, one]) => [name, shownProperty(one)]));
}

export function promptOf({ model, messages, tools = [] }: OllamaChat) {
  if (isGemma(model)) {
    const turns = messages.filter(({ role }) => role !== "tool");
    const turn = ({ role, content }: OllamaChat["messages"][0]) =>
      `<start_of_turn>${role === "assistant" ? "model" : "user"}\n${content}<end_of_turn>\n`;
    return `${turns.map(turn).join("")}<start_of_turn>model\n`;
  }
  const definitions = tools.map(({ function: { name, description, parameters } }) => {
    const { type, $defs, items, required, properties } = parameters;
    const shown = { type, $defs, items, required, properties: shownProperties(properties) };
    return `${JSON.stringify({ type: "function", function: { name, description, parameters: shown } })}\n`;
  });
  const turns = messages.map(({ role, content, tool_calls: calls }) => {
    return `<|im_start|>${role}\n${content}${calls ? JSON.stringify(calls) : ""}<|im_end|>\n`;
  });
  return `${tools.length > 0 ? `<tools>\n${definitions.join("")}</tools>\n` : ""}${turns.join("")}<|im_start|>assistant\n`;
}

function undecodable({ messages, tools = [] }: OllamaChat) {
  const properties = tools.flatMap((tool) => Object.values(tool.function.parameters.properties ?? {}));
  if (properties.some((property) => typeof property === "boolean")) {
    const field = "ToolFunctionParameters.tools.function.parameters.properties";
    return `json: cannot unmarshal bool into Go struct field ${field} of type api.ToolProperty`;
  }
  const calls = messages.flatMap((message) => message.tool_calls ?? []);
  const quoted = calls.some((call) => typeof call.function.arguments === "string");
  return quoted ? "Value looks like object, but can't find closing '}' symbol" : undefined;
}

/** Ollama's native API with its known habits: use it as `--model ollama:qwen2.5-coder:1.5b --base-url URL`. */
export async function fakeOllama(
  reply: (request: OllamaChat) => OllamaReply | Promise<OllamaReply>,
  options: Options = {},
) {
  const { models = ["gemma3:270m", "qwen2.5-coder:1.5b"], version = "0.0.0", alwaysTruncates, pullFails } = options;
  const installed = [...models];
  const loaded = new Map<string, number>();
  const requests: OllamaChat[] = [];
  const pulls: string[] = [];
  const tagged = (model: string) => (model.includes(":") ? model : `${model}:latest`);
  const details = (model: string) => ({ format: "gguf", family: familyOf(model) });
  const entry = (model: string) => ({ name: model, model, digest: digestOf(model), details: details(model) });

  async function chat(request: OllamaChat): Promise<Raw> {
    if (!request._debug_render_only) requests.push(request);
    const { model, options: { num_ctx: window = 4096, num_predict: most = Infinity } = {} } = request;
    const fault = undecodable(request);
    if (fault) return refusal(400, fault);
    if (!installed.includes(tagged(model))) return refusal(404, `model '${model}' not found`);
    if (request.tools?.length && isGemma(model)) {
      return refusal(400, `registry.ollama.ai/library/${model} does not support tools`);
    }
    loaded.set(model, window);
    const prompt = (options.template ?? promptOf)(request);
    if (request._debug_render_only) {
      return ok({ model, message: { role: "", content: "" }, done: false, _debug_info: { rendered_template: prompt } });
    }

    let count = tokensOf(prompt).length;
    if (count > window) {
      const cuts = alwaysTruncates || (request.truncate !== false && isGemma(model));
      const message = `request (${count} tokens) exceeds the available context size (${window} tokens), try increasing it`;
      const error = { code: 400, message, type: "exceed_context_size_error", n_prompt_tokens: count, n_ctx: window };
      if (!cuts) return refusal(400, JSON.stringify({ error }));
      count = window / 2 + 3;
    }

    const given = await reply(request);
    if (isRaw(given)) return given;
    const parsed: Parsed = typeof given === "string" ? { text: given } : given;
    const { text = "", calls, thinking } = parsed;
    const written = tokensOf(text);
    const kept = written.slice(0, most);
    const toolCalls = calls?.map((call, index) => ({ id: `call_${index}`, function: { index, ...call } }));
    const callTexts = (calls ?? []).map((call) => `<tool_call>${JSON.stringify(call)}</tool_call>`);
    const { tokens = [...kept, ...callTexts] } = parsed;
    const message = (content: string) => ({ model, message: { role: "assistant", content } });
    const end = (content: string) => ({
      model,
      message: { role: "assistant", content, thinking, tool_calls: toolCalls },
      logprobs: request.logprobs ? tokens?.map((token) => ({ token, logprob: -0.1 })) : undefined,
      done: true,
      done_reason: written.length >= most ? "length" : "stop",
      prompt_eval_count: count,
      eval_count: Math.min(most, written.length + 1 + (calls ? tokensOf(JSON.stringify(calls)).length : 0)),
    });
    if (request.stream === false) return ok(end(kept.join("")));
    return lines([...kept.map((token) => ({ ...message(token), done: false })), end("")]);
  }

  function show(model: string): Raw {
    if (!installed.includes(tagged(model))) return refusal(404, `model '${tagged(model)}' not found`);
    const family = familyOf(model);
    return ok({
      details: details(model),
      model_info: { "general.architecture": family, [`${family}.context_length`]: TRAINED_CONTEXT },
      capabilities: isGemma(model) ? ["completion"] : ["tools", "completion"],
      ...options.shown,
    });
  }

  function pull(model: string): Raw {
    pulls.push(model);
    const first = { status: "pulling manifest" };
    if (pullFails) return lines([first, { error: "pull model manifest: file does not exist" }]);
    installed.push(model);
    const layer = { status: `pulling ${digestOf(model).slice(0, 12)}`, total: 3e9 };
    return lines([first, layer, { ...layer, completed: 3e9 }, { status: "success" }]);
  }

  const server = await loopback(({ path, body }) => {
    const { model = "", name = model } = body as { model?: string; name?: string };
    if (path === "/api/chat") return chat(body as OllamaChat);
    if (path === "/api/show") return show(model);
    if (path === "/api/pull") return pull(name);
    if (path === "/api/version") return ok({ version });
    // The list leaves out the tools that /api/show reports.
    if (path === "/api/tags")
      return ok({ models: installed.map((one) => ({ ...entry(one), capabilities: ["completion"] })) });
    if (path !== "/api/ps") return { status: 404, body: "404 page not found" };
    return ok({ models: [...loaded].reverse().map(([one, window]) => ({ ...entry(one), context_length: window })) });
  });
  return { ...server, url: server.origin, requests, pulls };
}
