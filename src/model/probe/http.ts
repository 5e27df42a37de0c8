import type { z } from "zod";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { type ServerInfo, serverAt } from "../http/server.js";
import { failureFrom, HttpFailure, requestJson } from "../http/transport.js";
import { ModelError } from "../types.js";
import { type NextTokens, PromptTooLong } from "./types.js";

export type Post = <T>(path: string, body: JsonObject, shape: z.ZodType<T>, signal?: AbortSignal) => Promise<T>;

/** Posts to a model server's own routes, with the retries and the errors of a chat request. */
export function poster(
  info: ServerInfo & { headers?: Record<string, string> },
  model: { name: string; contextSize: number },
): Post {
  const server = serverAt(info);
  const headers = { ...info.headers, "content-type": "application/json" };
  return async <T>(path: string, body: JsonObject, shape: z.ZodType<T>, signal?: AbortSignal): Promise<T> => {
    let answer: T | undefined;
    const { stop, mistake } = await server.chat({ messages: [], seed: 0, signal }, async (signal) => {
      const json = await requestJson(info.url + path, { method: "POST", headers, body: JSON.stringify(body), signal });
      if (isRecord(json) && json.error) throw failureFrom(200, json);
      answer = shape.safeParse(json).data;
      if (answer === undefined) throw new HttpFailure(200, `the reply from ${path} has an unknown shape`);
      return { text: "", stop: "done", usage: {} };
    });
    if (stop === "context_overflow") throw new PromptTooLong(model.name, model.contextSize);
    if (answer === undefined) throw new ModelError(`${info.label} failed: ${mistake?.reason}`);
    return answer;
  };
}

/** For a server whose probabilities sum to 1 over the whole vocabulary. */
export function topOfVocabulary(listed: NextTokens["listed"], asked: number): NextTokens {
  listed.sort((a, b) => b.probability - a.probability);
  const left = 1 - listed.reduce((sum, { probability }) => sum + probability, 0);
  // Rounding can hide what is left, and a full list may always have one more like its last.
  const least = listed.length < asked ? 0 : (listed.at(-1)?.probability ?? 0);
  return { listed, unlisted: Math.max(left, least) };
}
