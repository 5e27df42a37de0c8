import { didYouMean, InputError } from "../../base/errors.js";
import { memoise } from "../../base/memoise.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import { ADAPTATIONS } from "../adaptations.js";
import type { Backend, ChatRequest } from "../backend.js";
import { isRefusal, WITHOUT_TOOL } from "../call-mode.js";
import { serverAt, shownUrl } from "../http/server.js";
import { functionOf } from "../native.js";
import { SAMPLER } from "../sampler.js";
import type { ModelSettings } from "../types.js";
import { clientAt, credentialsIn, headersFor } from "./client.js";
import { discover, withoutPath } from "./discover.js";
import { messageFor, replyFrom } from "./messages.js";
import { negotiator } from "./negotiate.js";
import type { Body } from "./remedies.js";

/** Unlisted names that a server has answered to. A worker opens its model again for each check of its health. */
const answeredTo = new Set<string>();

export async function openOpenAi(
  name: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Promise<Backend> {
  const baseURL = addressOf(name, settings);
  const key = process.env.OPENAI_API_KEY?.trim() || undefined;
  const client = clientAt(baseURL, key);
  const server = serverAt({
    label: "the model server",
    url: baseURL,
    timeoutMs: settings.timeoutMs,
    signal: settings.signal,
    howToStart: "Start it (such as `llama-server -m MODEL.gguf --port PORT`), or correct --base-url.",
    howToAuthorise: key === undefined ? "Set OPENAI_API_KEY." : "Check OPENAI_API_KEY.",
    secrets: [key ?? "", ...credentialsIn(headersFor(key)), name.slice(0, -withoutPath(name).length)].filter(
      (secret) => secret.length > 3,
    ),
  });
  const { isLlamaServer, samplerFields, listedInstead, ...facts } = await discover(name, client, server, warn);
  const toolsFor = memoise((tools: ToolDefinition[]) => tools.map(functionOf));

  function bodyOf({ messages, tools, schema, seed }: ChatRequest): Body {
    return {
      model: name,
      messages: messages.map(messageFor),
      tools: tools && toolsFor(tools),
      tool_choice: tools && schema && "none",
      response_format: schema && {
        type: "json_schema",
        json_schema: { name: "reply", schema: { type: "object", ...schema } },
      },
      // Some servers stream unless they are told not to.
      stream: false,
      temperature: settings.temperature,
      ...samplerFields,
      max_tokens: settings.maxOutputTokens,
      seed,
      chat_template_kwargs: isLlamaServer ? { enable_thinking: false } : undefined,
    };
  }

  const send = negotiator(
    server,
    async (body, signal) => replyFrom(await client.request("/chat/completions", signal, body)),
    (adaptation) => warn(`${facts.identity.name} ${ADAPTATIONS[adaptation]}.`),
  );
  const chat: Backend["chat"] = (request) => send(request, bodyOf(request));

  // Deployments and aliases are often not listed, so only a request tells whether the name is good.
  if (listedInstead !== undefined) {
    const where = `The server at ${shownUrl(baseURL)}`;
    const hint = didYouMean(name, listedInstead);
    if (!settings.dryRun && !answeredTo.has(`${baseURL} ${name}`)) {
      await chat({ ...WITHOUT_TOOL, signal: settings.signal }).catch((error: unknown) => {
        if (listedInstead.length === 0 || !isRefusal(error) || /temperature/.test(error.message)) throw error;
        throw new InputError(`${where} has no model "${withoutPath(name)}".${hint}\n${error.message}`);
      });
      answeredTo.add(`${baseURL} ${name}`);
    }
    if (listedInstead.length > 0) {
      warn(
        `${where} does not list "${withoutPath(name)}". Some servers answer to any name, with another model.${hint}`,
      );
    }
  }

  return {
    ...facts,
    identity: samplerFields ? { ...facts.identity, sampler: SAMPLER } : facts.identity,
    maxContextSize: facts.contextSize,
    chat,
    close: async () => {},
  };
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
