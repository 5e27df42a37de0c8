import { z } from "zod";
import { messageOf } from "../base/errors.js";
import { hashOf } from "../base/hash.js";
import type { Backend, ChatRequest } from "./backend.js";
import { ModelError, type ModelSettings } from "./types.js";

const count = z.number().nonnegative().optional();

const replySchema = z.preprocess(
  (reply) => (typeof reply === "string" ? { text: reply } : reply),
  z.strictObject({
    // A model API has null for the text beside calls.
    text: z.preprocess((text) => text ?? "", z.string()),
    calls: z.array(z.object({ name: z.string(), arguments: z.unknown().optional() })).optional(),
    reasoning: z.string().optional(),
    stop: z.enum(["done", "output_limit", "context_overflow"]).default("done"),
    usage: z.strictObject({ prompt: count, output: count, cached: count }).default({}),
  }),
);

export type CustomRequest = Omit<ChatRequest, "schemaOptional"> &
  Pick<ModelSettings, "temperature" | "maxOutputTokens">;

/** Text alone, or its parts. A call's `arguments` are an object or JSON text. */
export type CustomReply = string | (Partial<Omit<z.output<typeof replySchema>, "text">> & { text?: string | null });

/** A program's own model. Call modes, parsing and scoring are built on top, as for any back end. */
export interface CustomModel {
  name: string;
  /** Changes whenever the same request could get another reply. Replies are cached only if it is given. */
  digest?: string;
  chat(request: CustomRequest): CustomReply | Promise<CustomReply>;
}

export function customBackend(model: CustomModel, { temperature, maxOutputTokens, timeoutMs }: ModelSettings): Backend {
  const { name, digest = hashOf(String(model.chat)) } = model;
  return {
    identity: { name, backend: "custom", digest },
    async chat({ messages, tools, schema, seed, signal: outer }) {
      const stop = new AbortController();
      const signal = outer ? AbortSignal.any([outer, stop.signal]) : stop.signal;
      const timer = setTimeout(() => stop.abort(new Error(`it took more than ${timeoutMs} ms`)), timeoutMs);
      // The model may ignore the signal.
      const reply = await new Promise((resolve, reject) => {
        signal.addEventListener("abort", () => reject(signal.reason));
        Promise.resolve(model.chat({ messages, tools, schema, seed, temperature, maxOutputTokens, signal })).then(
          resolve,
          reject,
        );
      })
        .catch((error: unknown) => {
          outer?.throwIfAborted();
          throw error instanceof ModelError
            ? error
            : new ModelError(`${name} failed: ${messageOf(error)}`, { cause: error });
        })
        .finally(() => clearTimeout(timer));
      const parsed = replySchema.safeParse(reply);
      if (parsed.success) return parsed.data;
      const problem = z.prettifyError(parsed.error).replace(/\s+/g, " ");
      throw new ModelError(`chat of ${name} must return text or { text, calls, stop, usage }: ${problem}`, {
        fatal: true,
      });
    },
    close: async () => {},
  };
}
