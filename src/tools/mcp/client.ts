import { Client, ProtocolError, SdkError, SdkErrorCode, type Transport } from "@modelcontextprotocol/client";
import { z } from "zod";
import { isRecord } from "../../base/input/conform.js";
import { within } from "../../base/within.js";
import { headerDefect, parameterHeaders } from "./parameter-headers.js";
import { listAllTools } from "./tool-list.js";
import type { JsonObject, ToolDefinition } from "./types.js";

export interface ClientOptions {
  /** For the handshake and for each page of the list. */
  startTimeoutMs: number;
  /** The whole of a call; progress does not extend it. */
  callTimeoutMs: number;
  /** Ask for the 2026 protocol first, instead of opening with the 2025 handshake. */
  negotiate?: boolean;
  overHttp?: boolean;
  /** Ends the handshake or the listing. */
  signal?: AbortSignal;
  warn(text: string): void;
}

/** A connected server, whatever the transport. Failures are the SDK's own errors. */
export interface McpClient {
  instructions?: string;
  tools: ToolDefinition[];
  /** A JSON-RPC error is an answer too: it comes back as an error result with `protocolError`. */
  call(name: string, args: JsonObject, signal?: AbortSignal): Promise<{ result: JsonObject; protocolError?: true }>;
  close(): Promise<void>;
}

// The SDK's own result schemas throw away a whole list or result over one odd field.
const anyResult = z.custom<JsonObject>(isRecord);

export async function connectClient(transport: Transport, options: ClientOptions): Promise<McpClient> {
  const { startTimeoutMs: timeout } = options;
  const client = new Client(
    { name: "tooltrial", version: "1" },
    options.negotiate ? { versionNegotiation: { mode: "auto" } } : undefined,
  );
  try {
    // The SDK times its requests, but not the wait for an event stream to open or for a notification to be taken.
    const connecting = client.connect(transport, { timeout }).then(() => true);
    if (!(await within(timeout, connecting, options.signal)))
      throw new SdkError(SdkErrorCode.RequestTimeout, "timed out");
    const modern = client.getProtocolEra() === "modern";
    if (modern) shieldResults(transport);
    const unwrap = (result: JsonObject): JsonObject => (modern ? (result.shielded as JsonObject) : result);

    const listed = await listAllTools(async (cursor) => {
      const request = { method: "tools/list", params: cursor === undefined ? {} : { cursor } };
      return unwrap(await client.request(request, anyResult, { timeout, signal: options.signal }));
    }, options.warn);
    const sendsHeaders = modern && options.overHttp === true;
    const tools = listed.filter(({ name, inputSchema }) => {
      const defect = sendsHeaders ? headerDefect(inputSchema) : undefined;
      if (defect !== undefined)
        options.warn(`Tool "${name}" is left out, as the protocol demands over HTTP: ${defect}.`);
      return defect === undefined;
    });

    return {
      instructions: client.getInstructions() || undefined,
      tools,
      async call(name, args, signal) {
        const schema = sendsHeaders ? tools.find((tool) => tool.name === name)?.inputSchema : undefined;
        const settings = { timeout: options.callTimeoutMs, signal, headers: schema && parameterHeaders(schema, args) };
        try {
          const request = { method: "tools/call", params: { name, arguments: args } };
          return { result: unwrap(await client.request(request, anyResult, settings)) };
        } catch (error) {
          signal?.throwIfAborted();
          if (!(error instanceof ProtocolError)) throw error;
          return { result: { isError: true, content: [{ type: "text", text: error.message }] }, protocolError: true };
        }
      },
      close: () => client.close(),
    };
  } catch (error) {
    await client.close().catch(() => {});
    throw error;
  }
}

/** Under the 2026 protocol the SDK validates results whatever schema it is given, so each rides in an empty, valid one. */
function shieldResults(transport: Transport): void {
  const deliver = transport.onmessage;
  transport.onmessage = (message, extra) => {
    if (!("result" in message) || (message.result.resultType ?? "complete") !== "complete") {
      return deliver?.(message, extra);
    }
    const empty = { resultType: "complete", ttlMs: 0, cacheScope: "private", tools: [], content: [] };
    deliver?.({ ...message, result: { ...empty, shielded: message.result } }, extra);
  };
}
