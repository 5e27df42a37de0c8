import { z } from "zod";
import { type JsonObject, jsonObject, type ToolDefinition } from "../tools/mcp/types.js";
import { type ModelIdentity, usageSchema } from "./types.js";

/** Calls and tool messages occur only in a request that has `tools`. Without them, user and assistant alternate. */
export type ChatMessage =
  | { role: "system" | "user"; text: string }
  | {
      role: "assistant";
      text: string;
      calls?: { id: string; name: string; arguments: JsonObject }[];
      replay?: JsonObject;
    }
  | { role: "tool"; callId: string; name: string; text: string };

export interface ChatRequest {
  messages: ChatMessage[];
  /** For the model's own template. Sent only to a back end without `noNativeTools`; never empty. */
  tools?: ToolDefinition[];
  /**
   * Constrains the reply to JSON of this shape, and wins over `tools`. Equal schemas are usually the same object.
   * Ours use only type, properties, required, additionalProperties, items, enum, const and oneOf.
   */
  schema?: JsonObject;
  /** The prompt asks for the shape too, so a back end that cannot constrain may go without. */
  schemaOptional?: boolean;
  seed: number;
  signal?: AbortSignal;
}

export const chatReplySchema = z.object({
  /** As the model wrote it. Calls and thinking tags inside it are found later. */
  text: z.string(),
  /** The calls that the back end parsed itself. `arguments` is an object, or JSON text that may be broken. */
  calls: z.array(z.object({ name: z.string(), arguments: z.unknown().optional() })).optional(),
  reasoning: z.string().optional(),
  stop: z.enum(["done", "output_limit", "context_overflow"]),
  usage: usageSchema,
  /** Reasoning that the server counts outside `usage.output`, and may not hold to the output limit. */
  hiddenTokens: usageSchema.shape.output,
  adaptations: z.array(z.string()).optional(),
  /** The back end reported the model's own mistake in place of its output. */
  mistake: z.object({ kind: z.enum(["malformed_call", "degenerate"]), reason: z.string() }).optional(),
  /** Comes back on this turn's assistant message. */
  replay: jsonObject.optional(),
});
export type ChatReply = z.infer<typeof chatReplySchema>;

/** Raw chat with one model under fixed settings. Call modes, parsing and the response cache are built on top. */
export interface Backend {
  identity: Omit<ModelIdentity, "callMode">;
  /** Why `tools` would not reach the model, as a clause: "its template has no tool support". Absent if they do. */
  noNativeTools?: string;
  /** Why native calls would work, and yet measure something else than the design, as a clause. */
  nativeFlaw?: string;
  /** The server does not say whether it passes `tools` on, so that has to be tried. */
  toolsUnproven?: boolean;
  /** The window in use, where it is known. */
  contextSize?: number;
  /** The largest window that a setting can get: what the model was trained for, or what its server was started with. */
  maxContextSize?: number;
  /** Whatever shapes replies besides the identity and the settings. Only its hash is stored, in the cache. */
  cacheScope?: string;
  /**
   * A prompt that does not fit is `stop: "context_overflow"`, never cut. Applies `timeoutMs` itself.
   * Throws only `ModelError`, or the signal's reason. A back end that sees its reply grow may end it once `isEnough`.
   */
  chat(request: ChatRequest, isEnough?: (written: string) => boolean): Promise<ChatReply>;
  /** A native tool as it reaches the model, where that is not the JSON that was sent. */
  shownDefinition?(tool: ToolDefinition): string;
  /** The paths of what a native tool's schema loses on the way. */
  droppedKeywords?(schema: JsonObject): string[];
  countTokens?(text: string): Promise<number>;
  close(): Promise<void>;
}
