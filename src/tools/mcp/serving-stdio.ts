import type { Readable, Writable } from "node:stream";
import { parseJSONRPCMessage, type Transport } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { orUndefined } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { within } from "../../base/within.js";
import { createServer } from "./server.js";
import { requestIdOf, type Serving } from "./serving.js";

const NEWLINE = 0x0a;

export interface StdioOptions {
  input: Readable;
  output: Writable;
  maxMessageBytes: number;
  /** How long answers may still take once the input has ended. */
  drainMs: number;
  signal: AbortSignal;
}

/**
 * Serves until the input ends or the signal fires, and then answers the requests that it has read.
 * The SDK's own transport drops those, ignores a malformed line, and closes on a long one.
 */
export async function serveOverStdio(serving: Serving, options: StdioOptions): Promise<void> {
  const { input, output, signal } = options;
  const unanswered = new Set<unknown>();
  let onAnswer = (): void => {};
  const write = (message: object): Promise<void> =>
    new Promise((resolve) => output.write(`${JSON.stringify(message)}\n`, () => resolve()));
  const refuse = (code: number, message: string, id: unknown = null): void =>
    void write({ jsonrpc: "2.0", id, error: { code, message } });

  const transport: Transport = {
    start: async () => {},
    close: async () => transport.onclose?.(),
    async send(message) {
      await write(message);
      if ("id" in message && !("method" in message)) unanswered.delete(message.id);
      onAnswer();
    },
  };

  function receive(line: string | undefined): void {
    if (line === undefined) {
      refuse(-32600, `The message is over the limit of ${options.maxMessageBytes} bytes (--max-body).`);
      return;
    }
    if (line.trim() === "") return;
    const value = parseJson(line);
    const message = orUndefined(() => parseJSONRPCMessage(value));
    if (message === undefined) {
      if (value === undefined) refuse(-32700, "The line is not JSON.");
      else refuse(-32600, "The line is not a JSON-RPC message.", requestIdOf(value));
      return;
    }
    if ("method" in message) {
      if ("id" in message) unanswered.add(message.id);
      else if (message.method === "notifications/cancelled") unanswered.delete(message.params?.requestId);
    }
    transport.onmessage?.(message);
  }

  const server = serveStdio(() => createServer(serving.service, serving.extras), { transport, maxSubscriptions: 0 });
  const take = splitLines(options.maxMessageBytes, receive);
  await new Promise<void>((resolve) => {
    input.on("data", take).on("error", () => resolve());
    input.on("end", () => {
      take(Buffer.of(NEWLINE));
      resolve();
    });
    output.on("error", () => resolve());
    if (signal.aborted) resolve();
    signal.addEventListener("abort", () => resolve());
  });
  input.destroy();
  const answered = new Promise<void>((resolve) => {
    onAnswer = () => unanswered.size === 0 && resolve();
  });
  if (unanswered.size > 0) await within(options.drainMs, answered);
  await server.close();
}

/** Hands over each line, or undefined for one that is too long, which is dropped as it comes. */
function splitLines(maxBytes: number, onLine: (line: string | undefined) => void): (chunk: Buffer) => void {
  let parts: Buffer[] = [];
  let size = 0;
  return (chunk) => {
    for (let start = 0; start < chunk.length; ) {
      const newline = chunk.indexOf(NEWLINE, start);
      const part = chunk.subarray(start, newline < 0 ? undefined : newline);
      const fitted = size <= maxBytes;
      size += part.length;
      if (size <= maxBytes) parts.push(part);
      else if (fitted) onLine(undefined);
      if (newline < 0) return;
      if (size <= maxBytes) onLine(Buffer.concat(parts).toString("utf8"));
      [parts, size, start] = [[], 0, newline + 1];
    }
  };
}
