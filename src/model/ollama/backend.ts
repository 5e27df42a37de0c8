import type { ChatRequest as OllamaRequest } from "ollama/browser";
import { z } from "zod";
import { didYouMean, InputError } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import type { Backend, ChatMessage, ChatReply } from "../backend.js";
import { serverAt, shownUrl } from "../http/server.js";
import { failureFrom, HttpFailure, jsonFetch } from "../http/transport.js";
import { memoise } from "../json.js";
import { functionOf } from "../native.js";
import { SAMPLER, SAMPLER_FIELDS } from "../sampler.js";
import { ModelError, type ModelSettings } from "../types.js";
import { clientFor, hasModel, ollamaHost, tagsSchema } from "./library.js";
import { acceptedSchema, ollamaSchema } from "./schema.js";

const showSchema = z.object({
  capabilities: z.array(z.string()).nullish(),
  template: z.string().optional(),
  model_info: z.record(z.string(), z.unknown()).nullish(),
});

const count = z.number().int().nonnegative().optional().catch(undefined);
const replySchema = z.object({
  message: z.object({
    content: z.string().nullish(),
    thinking: z.string().optional(),
    tool_calls: z
      .array(z.object({ function: z.object({ name: z.string().catch(""), arguments: z.unknown().optional() }) }))
      .nullish(),
  }),
  done: z.boolean(),
  done_reason: z.string().optional(),
  prompt_eval_count: count,
  prompt_eval_cached_count: count,
  eval_count: count,
});

export async function openOllama(
  name: string,
  settings: ModelSettings,
  warn: (text: string) => void,
): Promise<Backend> {
  const host = ollamaHost(settings.baseUrl);
  const howToStart = "Start it with `ollama serve`, or give its address in OLLAMA_HOST or --base-url.";
  const server = serverAt({
    label: "Ollama",
    url: host,
    timeoutMs: settings.timeoutMs,
    signal: settings.signal,
    howToStart,
    howToAuthorise: "Put the credentials in --base-url, or run `ollama signin` for a cloud model.",
    secrets: [],
  });

  const tags = tagsSchema.safeParse(await server.lookUp((signal) => clientFor(host, signal).list())).data;
  if (tags === undefined) {
    throw new ModelError(`The server at ${shownUrl(host)} is not Ollama. ${howToStart}`, { fatal: true });
  }
  const installed = tags.models.find((model) => hasModel([model.name], name));
  if (installed === undefined) {
    const names = tags.models.map((model) => model.name);
    throw new InputError(`Ollama has no model "${name}".${didYouMean(name, names)} To get it: ollama pull ${name}`);
  }
  const [shown, about] = await Promise.all([
    server.lookUp((signal) => clientFor(host, signal).show({ model: name })),
    server.lookUp(async (signal) => (await jsonFetch(`${host}/api/version`, { signal })).json()),
  ]);
  const { capabilities, template, model_info: facts } = showSchema.safeParse(shown).data ?? {};
  const version = z.object({ version: z.string() }).safeParse(about).data?.version;

  if (capabilities && !capabilities.includes("completion")) {
    throw new InputError(`"${name}" cannot chat: Ollama lists it for ${capabilities.join(", ")} only.`);
  }
  if (installed.remote_host) warn(`Ollama passes prompts for ${name} on to ${installed.remote_host}.`);
  if (version !== undefined && version !== "0.0.0" && version.localeCompare("0.12.6", "en", { numeric: true }) < 0) {
    warn(`Ollama ${version} cuts a long prompt without saying so, which cannot always be noticed. Update it.`);
  }
  const trained = facts?.[`${facts["general.architecture"]}.context_length`];
  const maxContextSize = typeof trained === "number" ? trained : undefined;
  const options = {
    ...SAMPLER_FIELDS,
    temperature: settings.temperature,
    num_ctx: settings.contextSize,
    num_predict: settings.maxOutputTokens,
  };
  const toolsFor = memoise((tools: ToolDefinition[]) =>
    tools.map((tool) => functionOf({ ...tool, inputSchema: acceptedSchema(tool.inputSchema) })),
  );

  return {
    identity: {
      name: `ollama:${name}`,
      backend: "ollama",
      digest: installed.digest,
      serverVersion: version,
      sampler: SAMPLER,
    },
    // The model list can leave out a capability that /api/show reports.
    noNativeTools:
      (capabilities?.includes("tools") ?? template?.includes(".Tools"))
        ? undefined
        : "Ollama lists no tool support for it",
    contextSize: maxContextSize && Math.min(maxContextSize, settings.contextSize),
    maxContextSize,
    cacheScope: installed.digest === undefined ? host : undefined,
    shownSchema: ollamaSchema,
    chat(request) {
      const body = {
        model: name,
        messages: request.messages.map(messageFor),
        tools: request.tools && toolsFor(request.tools),
        format: request.schema,
        stream: false,
        think: false,
        // Left on, these drop part of a long prompt without a word.
        truncate: false,
        shift: false,
        options: { ...options, seed: request.seed },
      } as unknown as OllamaRequest & { stream: false };
      return server.chat(request, async (signal) => replyFrom(await clientFor(host, signal).chat(body), version));
    },
    close: async () => {},
  };
}

function messageFor(message: ChatMessage): JsonObject {
  const plain = { role: message.role, content: message.text };
  if (message.role === "tool") return { ...plain, tool_name: message.name, tool_call_id: message.callId };
  if (message.role !== "assistant") return plain;
  const calls = message.calls?.map(({ id, ...call }) => ({ id, function: call }));
  return { ...message.replay, ...plain, tool_calls: calls };
}

function replyFrom(body: unknown, version: string | undefined): ChatReply {
  if (isRecord(body) && body.error) throw failureFrom(200, body);
  const reply = replySchema.safeParse(body).data;
  if (reply === undefined) throw new HttpFailure(200, "the reply is not a chat response");
  const { content, thinking, tool_calls: calls } = reply.message;
  const text = content ?? "";
  if (!reply.done) {
    return { text, stop: "done", usage: {}, mistake: { kind: "degenerate", reason: "Ollama gave up on the reply" } };
  }
  return {
    text,
    calls: calls?.map((call) => call.function),
    reasoning: thinking,
    stop: reply.done_reason === "length" ? "output_limit" : "done",
    usage: {
      // That release counts only the tokens that it had not cached.
      prompt: version === "0.30.0" ? undefined : reply.prompt_eval_count || undefined,
      output: reply.eval_count,
      cached: reply.prompt_eval_cached_count,
    },
    replay: thinking ? { thinking } : undefined,
  };
}
