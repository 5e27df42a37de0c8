import { z } from "zod";
import type { Instance } from "../scenario/kinds.js";
import type { Toolset } from "../tools/load.js";
import { type JsonObject, jsonObject, type ToolDefinition } from "../tools/mcp/types.js";

export type CallMode = ModelIdentity["callMode"];

export const modelCallSchema = z.object({
  /** Derived from the call's position, so that equal runs store equal transcripts. */
  id: z.string(),
  /** Empty when a malformed attempt names no tool. */
  name: z.string(),
  arguments: jsonObject,
  /** Found inside wrapping that the call mode did not ask for. */
  recovered: z.boolean().optional(),
  /** An attempt that cannot be parsed. It is never run. */
  malformed: z.object({ raw: z.string(), reason: z.string() }).optional(),
});
export type Call = z.infer<typeof modelCallSchema>;

const count = z.number().nonnegative().optional();

/** The server's own counts. A missing count is unknown, never zero. */
export const usageSchema = z.object({
  /** The whole prompt, cached tokens included. */
  prompt: count,
  output: count,
  /** The part of `prompt` that the server did not evaluate again. */
  cached: count,
  /** `output` is our estimate of a part of the server's count. */
  estimated: z.boolean().optional(),
});
export type Usage = z.infer<typeof usageSchema>;

export interface Reply {
  /** What the model wrote, calls written as text included. */
  text: string;
  calls: Call[];
  reasoning?: string;
  /** `context_overflow` means that the prompt was not accepted whole. */
  stop: "done" | "output_limit" | "context_overflow";
  /** The model failed in a way that must not be read as a plain answer. */
  fault?: "empty" | "degenerate" | "call_in_reasoning";
  usage: Usage;
  /** Fields that the back end needs sent back unchanged. Not stored in episodes. */
  replay?: JsonObject;
  /** Keys of `ADAPTATIONS`: how the request was changed so that the server would take it. */
  adaptations?: string[];
  fromCache?: boolean;
}

/** How likely a model is to give each option of a multiple-choice question. */
export interface Weighing extends Pick<Reply, "usage" | "fromCache"> {
  odds: Record<string, number>;
}

export type Message =
  | { role: "system" | "user"; text: string }
  | { role: "assistant"; text: string; calls: Call[]; replay?: JsonObject }
  | { role: "tool"; callId: string; name: string; text: string; isError: boolean };

export interface ModelRequest {
  /** One system message first. A user message may follow tool messages. */
  messages: Message[];
  tools: ToolDefinition[];
  /** From 0 to 2^31 - 1. */
  seed: number;
  /** Asks for JSON of this shape instead of a call. The tools stay in the prompt, so its prefix is unchanged. */
  answerSchema?: JsonObject;
  /** The same object throughout an episode. Only a script reads it, and it reaches no back end. */
  briefing?: Briefing;
  signal?: AbortSignal;
}

export type Briefing = Instance & { toolset: Toolset };

/** Names a model in a run's folder, so it holds no path, address or secret. */
export const identitySchema = z.object({
  name: z.string(),
  backend: z.enum(["ollama", "openai", "in-process", "script", "custom"]),
  digest: z.string().optional(),
  serverVersion: z.string().optional(),
  /** What shapes the choice of a token, besides the temperature and the seed. Absent where the server uses its own defaults. */
  sampler: z.object({ topK: z.number(), topP: z.number(), minP: z.number(), repeatPenalty: z.number() }).optional(),
  callMode: z.enum(["native", "prompted", "constrained"]),
  /** In a stored run, those of its episodes. A server shows what it refuses only once it is asked. */
  adaptations: z.array(z.string()).optional(),
});
export type ModelIdentity = z.infer<typeof identitySchema>;

export interface ModelSettings {
  calls: CallMode | "auto";
  temperature: number;
  contextSize: number;
  maxOutputTokens: number;
  timeoutMs: number;
  baseUrl?: string;
  /** Holds downloaded models and cached responses. */
  cacheDir: string;
  cache: boolean;
  cacheSizeMb: number;
  /** Opening the model sends it no request and downloads nothing. */
  dryRun?: boolean;
  /** May refuse a model that would otherwise be sent a request just to be opened. */
  beforeFirstRequest?(model: Model): Promise<void>;
  /** Without one, a download is announced by a single warning. */
  download?: DownloadWatcher;
  /** Ends the questions put to a server about itself, and the trial of native tools. */
  signal?: AbortSignal;
}

export interface DownloadWatcher {
  /** In bytes. */
  progress(name: string, completed: number, total: number): void;
  signal?: AbortSignal;
}

export interface Model {
  identity: ModelIdentity;
  /** The longest prompt that it takes: the setting, or less where its server holds less. */
  contextSize?: number;
  /** The most that `contextSize` could be raised to from here, where that is known. */
  maxContextSize?: number;
  /** A model's mistake is a `Reply`. Throws only `ModelError`, or the signal's reason. */
  complete(request: ModelRequest): Promise<Reply>;
  /** Takes a request whose `answerSchema` opens with an enum. Undefined where the probabilities cannot be had. */
  weigh?(request: ModelRequest): Promise<Weighing | undefined>;
  /** The text that these tools add to the prompt, as nearly as we know it. Equal text means equal to the model. */
  definitionsText(tools: ToolDefinition[]): string;
  /** What the user should know before offering these tools: names changed, keywords dropped. */
  toolWarnings?(tools: ToolDefinition[]): string[];
  /** The model's own tokenizer, where we have it. */
  countTokens?(text: string): Promise<number>;
  /** Whether the response cache holds this request's reply, or its weighing. */
  isCached?(request: ModelRequest, as?: "weighing"): Promise<boolean>;
  close(): Promise<void>;
}

/** The model's server or runtime failed; never the model's own mistake. */
export class ModelError extends Error {
  override name = "ModelError";
  /** No later request can succeed either, so the run should stop. */
  readonly fatal: boolean;
  /** The HTTP status, where a server answered. */
  readonly status?: number;

  constructor(message: string, options: { fatal?: boolean; status?: number; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.fatal = options.fatal ?? false;
    this.status = options.status;
  }
}
