import { z } from "zod";
import { hashOf } from "../../base/hash.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { Backend } from "../backend.js";
import { type Server, shownUrl } from "../http/server.js";
import { LLAMA_SERVER_SAMPLER_FIELDS, VLLM_SAMPLER_FIELDS } from "../sampler.js";
import { ModelError } from "../types.js";
import type { Client } from "./client.js";

/** Counted texts are kept up to this many characters: the same definitions are counted in every episode. */
const REMEMBERED_CHARACTERS = 2_000_000;
/** After a failure, so that not every episode waits for the same retries. */
const TOKENIZER_REST_MS = 5 * 60_000;

const size = z.number().positive().optional().catch(undefined);
const listSchema = z.object({
  data: z.array(
    z.object({
      id: z.string(),
      aliases: z.array(z.string()).catch([]),
      owned_by: z.string().nullish(),
      max_model_len: size,
      meta: z.object({ n_params: size, size, n_vocab: size }).nullish(),
    }),
  ),
});
const propsSchema = z.object({
  role: z.string().optional(),
  default_generation_settings: z.object({ n_ctx: size, params: z.unknown().optional() }),
  model_path: z.string().optional(),
  chat_template: z.string().optional(),
  chat_template_caps: z.object({ supports_tools: z.boolean(), supports_tool_calls: z.boolean() }).partial().optional(),
  build_info: z.string().optional(),
});
const tokensSchema = z.object({ tokens: z.array(z.unknown()) });

type Facts = Omit<Backend, "chat" | "close"> & {
  isLlamaServer: boolean;
  /** Our sampler in this server's words, where it is known to take them. */
  samplerFields?: JsonObject;
  /** The names that the server lists, where this one is not among them. Empty if it kept the list from us. */
  listedInstead?: string[];
};

/** A name that is a file's path says where one machine keeps it, which a run must not record. */
export function withoutPath(name: string): string {
  const isPath = /^(?:[/\\~.]|[a-z]:[/\\])/i.test(name) || /\.gguf$/i.test(name);
  return isPath ? (name.split(/[/\\]/).findLast(Boolean) ?? name) : name;
}

/** What the server says about itself and this model. llama-server says much; others only list their models. */
export async function discover(
  name: string,
  client: Client,
  server: Server,
  warn: (text: string) => void,
): Promise<Facts> {
  let keptOut = false;
  const get = (path: string): Promise<unknown> =>
    server
      .lookUp((signal) => client.request(path, signal))
      .catch((error: unknown) => {
        // A key that is good for chat may not be for the list: Anthropic wants it in another header there.
        keptOut = error instanceof ModelError && [401, 403].includes(error.status ?? 0);
        if (!keptOut || !client.hasKey) throw error;
      });
  const listed = listSchema.safeParse(await get("/models")).data?.data ?? [];
  const root = shownUrl(client.baseURL).replace(/\/v1$/, "");
  let props = keptOut ? undefined : propsSchema.safeParse(await get(`${root}/props`)).data;

  const shown = withoutPath(name);
  const servesOne = props !== undefined && props.role !== "router";
  // Gemini lists "models/NAME", Ollama "NAME:latest", and OpenRouter takes "NAME:variant".
  const forms = [name, `models/${name}`, `${name}:latest`, name.replace(/:(?:nitro|floor|online|exacto)$/, "")];
  const entry = servesOne ? listed[0] : listed.find(({ id, aliases }) => forms.includes(id) || aliases.includes(name));
  const listedInstead = entry === undefined && (keptOut || listed.length > 0) ? listed.map(({ id }) => id) : undefined;
  if (entry?.owned_by === "library") {
    warn(`This looks like Ollama, whose OpenAI route cuts long prompts without saying so. Use ollama:${name}.`);
  }
  if (props?.role === "router") {
    props = propsSchema.safeParse(await get(`${root}/props?model=${encodeURIComponent(name)}`)).data;
  }

  const identity = { name: `openai:${shown}`, backend: "openai" } as const;
  if (props === undefined) {
    // Nothing shows that two servers mean the same model by one name, so they share no cached replies.
    const cacheScope = `${shownUrl(client.baseURL)} ${name}`;
    return {
      identity,
      toolsUnproven: true,
      contextSize: entry?.max_model_len,
      cacheScope,
      isLlamaServer: false,
      samplerFields: entry?.owned_by === "vllm" ? VLLM_SAMPLER_FIELDS : undefined,
      listedInstead,
    };
  }

  const file = withoutPath(props.model_path ?? entry?.id ?? "");
  const known = [file, entry?.id ?? "", ...(entry?.aliases ?? [])];
  if (!known.some((text) => text.toLowerCase().includes(shown.toLowerCase()))) {
    warn(`llama-server answers to any name, and serves ${file}. The run will call it "${identity.name}".`);
  }
  const { default_generation_settings: defaults, chat_template_caps: caps } = props;
  return {
    // The server gives no checksum of the weights, so this stands in for one.
    identity: {
      ...identity,
      digest: hashOf([file, entry?.meta, props.chat_template]),
      serverVersion: props.build_info,
    },
    noNativeTools:
      caps?.supports_tools === false || caps?.supports_tool_calls === false
        ? "its chat template has no tool support, so llama-server would drop the tools"
        : undefined,
    toolsUnproven: caps?.supports_tools === undefined,
    contextSize: defaults.n_ctx,
    cacheScope: JSON.stringify([props.model_path, defaults]),
    countTokens: await tokenCounter(
      (content) => server.lookUp((signal) => client.request(`${root}/tokenize`, signal, { content, model: name })),
      warn,
    ),
    isLlamaServer: true,
    samplerFields: LLAMA_SERVER_SAMPLER_FIELDS,
    listedInstead,
  };
}

async function tokenCounter(
  tokenize: (text: string) => Promise<unknown>,
  warn: (text: string) => void,
): Promise<Backend["countTokens"]> {
  let restsUntil = 0;
  async function ask(text: string): Promise<number | undefined> {
    if (performance.now() < restsUntil) return undefined;
    try {
      return tokensSchema.safeParse(await tokenize(text)).data?.tokens.length;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      if (restsUntil === 0) warn("llama-server's /tokenize failed, so the split of some tokens by part is estimated.");
      restsUntil = performance.now() + TOKENIZER_REST_MS;
      return undefined;
    }
  }

  if ((await ask("a")) === undefined) return undefined;
  const counts = new Map<string, number>();
  let characters = 0;
  return async (text) => {
    const known = counts.get(text);
    if (known !== undefined) return known;
    // The server refuses half of a surrogate pair, which cutting a text can leave.
    const count = await ask(Buffer.from(text).toString());
    if (count === undefined) throw new ModelError("llama-server did not count the tokens of a text.");
    characters += text.length;
    if (characters > REMEMBERED_CHARACTERS) {
      counts.clear();
      characters = text.length;
    }
    counts.set(text, count);
    return count;
  };
}
