import {
  type FetchLike,
  SSEClientTransport,
  StreamableHTTPClientTransport,
  type Transport,
} from "@modelcontextprotocol/client";
import { Agent, fetch, type RequestInit } from "undici";
import { quoteLongIntegers, unquoteLongIntegers } from "../../base/json.js";
import { within } from "../../base/within.js";
import { type Link, MAX_MESSAGE_BYTES, TOO_LARGE } from "./link.js";
import { refusalAdvice } from "./refusal.js";
import { type MessageReader, messageReader } from "./replies.js";
import { rewriteBody } from "./rewrite-body.js";

export interface HttpAddress {
  url: string;
  headers: Record<string, string>;
}

const GOODBYE_MS = 2000;
const NEWLINE = 10;

export function openHttpLink(
  { url, headers }: HttpAddress,
  kind: "streamable" | "sse",
  warn: (text: string) => void,
): Link {
  // Node's own fetch gives up after five idle minutes, and a slow model can leave a stream idle for longer.
  const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  let failure: string | undefined;
  let advice: string | undefined;
  let closing: Promise<void> | undefined;

  function lose(reason: string): void {
    if (closing !== undefined) return;
    failure ??= reason;
    void transport.close();
  }

  const messages = messageReader(warn, lose);
  /** The SDK parses the body itself, so it is handed one that it cannot round or refuse. */
  function forSdk(text: string): string {
    const found = messages.read(text);
    return found === undefined ? text : quoteLongIntegers(JSON.stringify(found.length === 1 ? found[0] : found));
  }

  const watchedFetch: FetchLike = async (target, init) => {
    const response = await fetch(target, { ...(init as RequestInit), dispatcher });
    if (response.status === 401 || response.status === 403) {
      advice = refusalAdvice(response.headers.get("www-authenticate"), headers);
    }
    if (response.body === null) return response as Response;
    const isStream = response.headers.get("content-type")?.startsWith("text/event-stream") === true;
    // In the old transport the GET stream is the session. Left alone, the SDK would reopen it with the state lost.
    const isSession = kind === "sse" && isStream && init?.method !== "POST";
    const reader = response.body.getReader();
    let size = 0;
    const body = new ReadableStream<Uint8Array>({
      async pull(controller) {
        const { done, value } = await reader.read().catch((error: unknown) => {
          if (!init?.signal?.aborted && (isSession || init?.method === "POST")) lose("the connection broke");
          throw error;
        });
        if (done) {
          if (isSession) lose("it closed the event stream");
          return controller.close();
        }
        size += value.length;
        if (size > MAX_MESSAGE_BYTES) lose(TOO_LARGE);
        if (isStream && value.includes(NEWLINE)) size = 0;
        controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    });
    return new Response(response.ok ? rewriteBody(body, isStream, forSdk) : body, {
      status: response.status,
      statusText: response.statusText,
      headers: [...response.headers],
    });
  };

  const Kind = kind === "sse" ? SSEClientTransport : StreamableHTTPClientTransport;
  const transport = new Kind(new URL(url), { requestInit: { headers }, fetch: watchedFetch });
  watchReplies(transport, messages, () => lose("it ended its reply without an answer"));

  async function close(): Promise<void> {
    if (transport instanceof StreamableHTTPClientTransport)
      await within(GOODBYE_MS, transport.terminateSession()).catch(() => {});
    await transport.close();
    await dispatcher.destroy();
  }

  return {
    transport,
    failure: () => failure,
    clues: () => (advice ? [advice] : []),
    close: () => (closing ??= close()),
  };
}

/** When a request's stream ends for good with no answer in it, the SDK would wait out the whole time limit. */
function watchReplies(transport: Transport, reader: MessageReader, unanswered: () => void): void {
  const waiting = new Set<unknown>();
  // The client keeps a handler that it finds here, and calls it before its own.
  transport.onmessage = (message) => {
    Object.assign(message, unquoteLongIntegers(message));
    if (!("method" in message)) waiting.delete(message.id);
  };
  const send = transport.send.bind(transport);
  transport.send = (message, options) => {
    reader.sent(message);
    if (!("method" in message && "id" in message && message.method.startsWith("tools/"))) return send(message, options);
    waiting.add(message.id);
    return send(message, { ...options, onRequestStreamEnd: () => waiting.delete(message.id) && unanswered() });
  };
}
