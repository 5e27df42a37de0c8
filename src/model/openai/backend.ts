import OpenAI from "openai";
import { InputError } from "../../base/errors.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import type { Backend, ChatRequest } from "../backend.js";
import { LONGEST_TIMER_MS } from "../http/retry.js";
import { serverAt } from "../http/server.js";
import { type HttpFailure, jsonFetch } from "../http/transport.js";
import { memoise } from "../json.js";
import { functionOf } from "../native.js";
import { LLAMA_SERVER_SAMPLER_FIELDS, SAMPLER } from "../sampler.js";
import { ModelError, type ModelSettings } from "../types.js";
import { discover, withoutPath } from "./discover.js";
import { messageFor, replyFrom } from "./messages.js";

/** Servers that refuse a part of the request, by the word that their refusal names, and what going without it means. */
const QUIRKS = {
  max_completion_tokens: undefined,
  seed: "takes no seed, so two arms do not share their samples",
  reasoning_effort: "takes tools only with reasoning off, so it is turned off",
  response_format: "cannot constrain replies, so closing questions are asked without a grammar",
};
type Quirk = keyof typeof QUIRKS;

export async function openOpenAi(
  name: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Promise<Backend> {
  const baseURL = addressOf(name, settings);
  const key = process.env.OPENAI_API_KEY?.trim() || undefined;
  const client = new OpenAI({
    baseURL,
    apiKey: key ?? "none",
    defaultHeaders: key === undefined ? { Authorization: null } : undefined,
    fetch: jsonFetch,
    maxRetries: 0,
    timeout: LONGEST_TIMER_MS,
    logLevel: "off",
  });
  const server = serverAt({
    label: "the model server",
    url: baseURL,
    timeoutMs: settings.timeoutMs,
    signal: settings.signal,
    howToStart: "Start it (such as `llama-server -m MODEL.gguf --port PORT`), or correct --base-url.",
    howToAuthorise: key === undefined ? "Set OPENAI_API_KEY." : "Check OPENAI_API_KEY.",
    secrets: [key ?? "", name.slice(0, -withoutPath(name).length)].filter((secret) => secret.length > 3),
  });
  const { isLlamaServer, ...facts } = await discover(name, client, server, warn);
  const toolsFor = memoise((tools: ToolDefinition[]) => tools.map(functionOf));
  const quirks = new Set<Quirk>();

  function bodyOf({ messages, tools, schema, schemaOptional, seed }: ChatRequest): JsonObject {
    const constrain = schema !== undefined && !(schemaOptional && quirks.has("response_format"));
    return {
      model: name,
      messages: messages.map(messageFor),
      tools: tools && toolsFor(tools),
      tool_choice: tools && schema && "none",
      response_format: constrain
        ? { type: "json_schema", json_schema: { name: "reply", schema: { type: "object", ...schema } } }
        : undefined,
      temperature: settings.temperature,
      ...(isLlamaServer && LLAMA_SERVER_SAMPLER_FIELDS),
      [quirks.has("max_completion_tokens") ? "max_completion_tokens" : "max_tokens"]: settings.maxOutputTokens,
      seed: quirks.has("seed") ? undefined : seed,
      reasoning_effort: quirks.has("reasoning_effort") ? "none" : undefined,
      chat_template_kwargs: isLlamaServer ? { enable_thinking: false } : undefined,
    };
  }

  return {
    ...facts,
    identity: isLlamaServer ? { ...facts.identity, sampler: SAMPLER } : facts.identity,
    maxContextSize: facts.contextSize,
    chat(request) {
      const tried = new Set<Quirk>();
      const adapt = (failure: HttpFailure): boolean => {
        const quirk = quirkIn(failure);
        if (quirk === undefined || tried.has(quirk)) return false;
        if (quirk === "response_format" && !request.schemaOptional) {
          const name = facts.identity.name;
          throw new ModelError(`The server of ${name} cannot constrain calls. Use --calls prompted.`, { fatal: true });
        }
        if (!quirks.has(quirk) && QUIRKS[quirk] !== undefined) warn(`${facts.identity.name} ${QUIRKS[quirk]}.`);
        quirks.add(quirk);
        tried.add(quirk);
        return true;
      };
      const send = async (signal: AbortSignal): Promise<ReturnType<typeof replyFrom>> => {
        const body = bodyOf(request) as unknown as OpenAI.ChatCompletionCreateParamsNonStreaming;
        return replyFrom(await client.chat.completions.create(body, { signal }));
      };
      return server.chat(request, send, adapt);
    },
    close: async () => {},
  };
}

function quirkIn({ status, detail, code }: HttpFailure): Quirk | undefined {
  if (status !== 400 && status !== 422) return undefined;
  const text = `${detail} ${code}`.replace("json_schema", "response_format");
  return (Object.keys(QUIRKS) as Quirk[]).find((quirk) => new RegExp(`\\b${quirk}\\b`).test(text));
}

/** There is no default, so that a forgotten flag cannot send prompts and tool results to a company. */
export function addressOf(name: string, { baseUrl }: ModelSettings): string {
  const given = (baseUrl ?? process.env.OPENAI_BASE_URL)?.trim();
  if (!given) {
    throw new InputError(
      `openai:${name} needs its server's address: --base-url http://127.0.0.1:PORT/v1, ` +
        "or --base-url https://api.openai.com/v1 for OpenAI itself.",
    );
  }
  if (!/^https?:\/\//.test(given) || !URL.canParse(given)) {
    const source = baseUrl === undefined ? "OPENAI_BASE_URL" : "--base-url";
    throw new InputError(`${source} is not an address. Write it like http://127.0.0.1:8080/v1.`);
  }
  const url = new URL(given);
  url.pathname = url.pathname.replace(/(?:\/chat\/completions)?\/*$/, "") || "/v1";
  return url.href;
}
