import type { ChatRequest as OllamaRequest } from "ollama/browser";
import { z } from "zod";
import { InputError } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { memoise } from "../../base/memoise.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import type { Backend, ChatReply, ChatRequest } from "../backend.js";
import { serverAt } from "../http/server.js";
import type { HttpFailure } from "../http/transport.js";
import { functionOf } from "../native.js";
import { SAMPLER, SAMPLER_FIELDS } from "../sampler.js";
import { ModelError, type ModelSettings } from "../types.js";
import { type Description, describeModel, HOW_TO_START, ignoresFormat, isBefore } from "./describe.js";
import { clientFor, ollamaHost } from "./library.js";
import { messageFor, replyFrom } from "./messages.js";
import { acceptedSchema, ollamaSchema } from "./schema.js";
import { droppedFromChat, type Render, shownDefinition, type ToolHabits, toolHabits } from "./template.js";
import { asWritten } from "./written.js";

type Warn = (text: string) => void;

const renderedSchema = z.object({ _debug_info: z.object({ rendered_template: z.string() }) });

export async function openOllama(name: string, settings: ModelSettings, warn: Warn): Promise<Backend> {
  const host = ollamaHost(settings.baseUrl);
  const server = serverAt({
    label: "Ollama",
    url: host,
    timeoutMs: settings.timeoutMs,
    signal: settings.signal,
    howToStart: HOW_TO_START,
    howToAuthorise: "Put the credentials in --base-url, or run `ollama signin` for a cloud model.",
    secrets: [],
  });
  const model = await describeModel(server, host, name);
  warnOfServer(name, model, warn);

  const options = {
    ...SAMPLER_FIELDS,
    temperature: settings.temperature,
    num_ctx: settings.contextSize,
    num_predict: settings.maxOutputTokens,
  };
  const toolsFor = memoise((tools: ToolDefinition[]) =>
    tools.map((tool) => functionOf({ ...tool, inputSchema: acceptedSchema(tool.inputSchema) })),
  );

  function post(request: ChatRequest, habits: ToolHabits, more: JsonObject, signal: AbortSignal): Promise<unknown> {
    const body = {
      model: name,
      messages: request.messages.map((message) => messageFor(message, habits)),
      tools: request.tools && toolsFor(request.tools),
      format: request.schema,
      stream: false,
      think: false,
      // Left on, these drop part of a long prompt without a word.
      truncate: false,
      shift: false,
      options: { ...options, seed: request.seed },
      ...more,
    };
    return clientFor(host, signal).chat(body as unknown as OllamaRequest & { stream: false });
  }

  // This loads the model, as the first reply would, and generates nothing.
  const render: Render = async (conversation) => {
    const request = { ...conversation, seed: 0, signal: settings.signal };
    let prompt: string | undefined;
    await server.chat(request, async (signal) => {
      const body = await post(request, {}, { _debug_render_only: true }, signal);
      prompt = renderedSchema.safeParse(body).data?._debug_info.rendered_template;
      return { text: "", stop: "done", usage: {} };
    });
    return prompt;
  };
  const habits = await checkTemplate(name, model, render, settings, warn);

  let asksForTokens = true;
  let warned = false;
  // Where Ollama leaves the parsing to llama-server, that refuses them beside tools. It reads a name as it stands.
  const withoutTokens = (failure: HttpFailure): boolean => {
    const refused = /logprobs/i.test(failure.detail) && failure.status < 500;
    if (refused) asksForTokens = false;
    return refused;
  };

  async function reply(request: ChatRequest, signal: AbortSignal, logprobs: boolean): Promise<ChatReply> {
    const { parsed, written } = replyFrom(
      await post(request, habits, logprobs ? { logprobs } : {}, signal),
      model.version,
    );
    if (written === undefined) {
      const mayHaveCalled = parsed.calls?.length || (parsed.text === "" && (parsed.usage.output ?? 0) > 1);
      if (logprobs && mayHaveCalled && !model.parser && !model.remoteHost && !warned) {
        warned = true;
        warn(
          `Ollama does not show what ${name} wrote, so a wrong tool name may be scored as a right one. Update it, or use --calls prompted.`,
        );
      }
      return parsed;
    }
    const read = asWritten(parsed, { written, tools: request.tools ?? [], ownParser: Boolean(model.parser) });
    const replays = habits.hidesCallsAfterProse && !parsed.reasoning && !written.includes("\ufffd");
    return replays ? { ...read, replay: { written } } : read;
  }

  return {
    identity: {
      name: `ollama:${name}`,
      backend: "ollama",
      digest: model.digest,
      serverVersion: model.version,
      sampler: SAMPLER,
    },
    noNativeTools: model.takesTools
      ? habits.drops && `its template leaves out ${habits.drops}`
      : "Ollama lists no tool support for it",
    nativeFlaw: habits.garbles ? "its template garbles the tools, printing Go structs in place of JSON" : undefined,
    contextSize: model.trainedContext && Math.min(model.trainedContext, settings.contextSize),
    maxContextSize: model.trainedContext,
    cacheScope: model.digest === undefined ? host : undefined,
    droppedKeywords: (schema) => ollamaSchema(schema).dropped,
    shownDefinition: (tool) => shownDefinition(tool, habits),
    async chat(request) {
      // A model's own parser takes calls out of the text even where no tools were sent.
      const isParsed = request.tools !== undefined || Boolean(model.parser);
      let logprobs = false;
      const answer = await server.chat(
        request,
        (signal) => {
          logprobs = isParsed && asksForTokens;
          return reply(request, signal, logprobs);
        },
        (failure) => logprobs && withoutTokens(failure),
      );
      if ((model.thinks || model.remoteHost) && brokeGrammar(request, answer)) {
        const message = `Ollama did not constrain the reply of ${name}. Update Ollama, or use --calls prompted.`;
        throw new ModelError(message, { fatal: true });
      }
      return answer;
    },
    close: async () => {},
  };
}

function warnOfServer(name: string, model: Description, warn: Warn): void {
  if (model.remoteHost) warn(`Ollama passes prompts for ${name} on to ${model.remoteHost}.`);
  if (isBefore(model, "0.12.6")) {
    warn(`Ollama ${model.version} cuts a long prompt without saying so, which cannot always be noticed. Update it.`);
  }
  if (ignoresFormat(model)) {
    warn(
      `Ollama ${model.version} ignores the format asked of a thinking model such as ${name}, so neither ` +
        "--calls constrained nor a closing question is constrained. Update it to 0.31.2 or later.",
    );
  }
}

/** Refuses a model that would not see a whole conversation, and finds out what its template does to native tools. */
async function checkTemplate(
  name: string,
  model: Description,
  render: Render,
  { calls }: ModelSettings,
  warn: Warn,
): Promise<ToolHabits> {
  // These would answer the conversation in place of showing it.
  if (model.remoteHost || isBefore(model, "0.11.5")) return {};
  try {
    const dropped = await droppedFromChat(render);
    if (dropped !== undefined) {
      throw new InputError(
        `Ollama's template for "${name}" leaves ${dropped} out of the prompt, so the model would not see its task. ` +
          "Create it again with a TEMPLATE in its Modelfile, or run its file as gguf:FILE.",
      );
    }
    return model.takesTools && (calls === "auto" || calls === "native") ? await toolHabits(render) : {};
  } catch (error) {
    if (!(error instanceof ModelError) || error.fatal) throw error;
    warn(`The template of ${name} could not be checked. ${error.message}`);
    return {};
  }
}

/** A finished reply under a grammar is JSON. */
function brokeGrammar({ schema, schemaOptional }: ChatRequest, { text, stop, mistake, calls }: ChatReply): boolean {
  if (schema === undefined || schemaOptional || stop !== "done" || mistake !== undefined) return false;
  return text.trim() === "" ? Boolean(calls?.length) : parseJson(text) === undefined;
}
