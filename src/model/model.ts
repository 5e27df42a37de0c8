import { memoise } from "../base/memoise.js";
import type { ToolDefinition } from "../tools/mcp/types.js";
import type { Backend } from "./backend.js";
import type { ResponseCache } from "./cache.js";
import { isPastFirstCall, outputKept } from "./first-call.js";
import { nativeDefinitions, nativeWarnings } from "./native.js";
import { offerOf } from "./offer.js";
import type { Weigher } from "./probe/weigh.js";
import { promptedDefinitions } from "./prompted.js";
import { readReply } from "./reply.js";
import type { CallMode, Model, ModelSettings } from "./types.js";

/** Puts a call mode and the response cache on top of a back end. */
export function modelOver(
  backend: Backend,
  mode: CallMode,
  settings: ModelSettings,
  cache?: ResponseCache,
  weigher?: Weigher,
): Model {
  const offerFor = memoise((tools: ToolDefinition[]) => offerOf(tools, mode));
  const native = mode === "native";
  const contextSize = Math.min(backend.contextSize ?? Infinity, settings.contextSize);
  const definitionsText = memoise((tools: ToolDefinition[]) =>
    native ? nativeDefinitions(tools, backend) : promptedDefinitions(tools),
  );
  return {
    identity: { ...backend.identity, callMode: mode },

    async complete(request) {
      request.signal?.throwIfAborted();
      const offer = offerFor(request.tools);
      const sent = offer.chatRequest(request);
      const key = cache?.keyOf(sent) ?? "";
      const stored = cache?.read(key);
      const asksForOneCall = mode === "prompted" && sent.schema === undefined && request.tools.length > 0;
      const isEnough = asksForOneCall ? (written: string) => isPastFirstCall(written, offer.tools) : undefined;
      const chat = stored ?? (await backend.chat(sent, isEnough));
      const { overrun, ...reply } = readReply(chat, { request, sent, offer, settings });
      if (overrun && reply.usage.output !== undefined) {
        reply.usage = { ...reply.usage, ...(await outputKept(chat, overrun, backend.countTokens?.bind(backend))) };
      }
      if (chat.adaptations) reply.adaptations = chat.adaptations;
      if (chat.hiddenTokens && reply.usage.output !== undefined) {
        reply.usage = { ...reply.usage, output: reply.usage.output + chat.hiddenTokens };
      }
      if (stored !== undefined) return { ...reply, fromCache: true };
      // An overflow may be gone once the server has a larger window.
      if (reply.stop !== "context_overflow") cache?.write(key, chat);
      return reply;
    },

    // Probabilities are read from plain text, which a conversation of native calls is not.
    weigh: weigher && !native ? (request) => weigher.weigh(offerFor(request.tools).chatRequest(request)) : undefined,

    contextSize,
    maxContextSize: backend.maxContextSize,
    definitionsText,
    toolWarnings: (tools) => (native ? nativeWarnings(tools, backend) : []),
    countTokens: backend.countTokens?.bind(backend),
    async isCached(request, as) {
      const sent = offerFor(request.tools).chatRequest(request);
      return as === "weighing" ? weigher?.isCached(sent) === true : cache?.read(cache.keyOf(sent)) !== undefined;
    },

    async close() {
      await Promise.all([backend.close(), cache?.close()]);
    },
  };
}
