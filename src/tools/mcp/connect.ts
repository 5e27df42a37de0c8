import { setTimeout as sleep } from "node:timers/promises";
import { ProtocolError, SdkError, SdkErrorCode, SdkHttpError, SseError } from "@modelcontextprotocol/client";
import { messageOf } from "../../base/errors.js";
import { forTerminal } from "../../base/escape.js";
import { once } from "../../base/memoise.js";
import { connectClient, type McpClient } from "./client.js";
import type { HttpAddress } from "./http-link.js";
import type { Link } from "./link.js";
import { type ObjectAddress, openObjectLink, shareConnection } from "./object-link.js";
import type { StdioAddress } from "./stdio-link.js";
import { ServerError } from "./types.js";

export type Address = StdioAddress | HttpAddress | ObjectAddress;

/** Told of each stdio server as it starts. The pid leads the server's process group. */
export type ProcessWatcher = (pid: number) => {
  call(tool: string, ms: number): void;
  /** Awaited just before the process is ended. */
  closing(): void | Promise<void>;
};

export interface ConnectOptions {
  /** Names the server in messages. */
  label: string;
  /** Its command or URL, shown only if it never starts: later failures are stored in a run, which holds no path. */
  written: string;
  timeoutMs: number;
  /** Applied to every message. */
  redact(text: string): string;
  warn(text: string): void;
  watch?: ProcessWatcher;
  /** Ends a start that is under way. */
  signal?: AbortSignal;
}

/** Fails only with `ServerError`, or a signal's reason. */
export interface Connection extends McpClient {
  /** False once anything has failed, since the server's state is then unknown. */
  isHealthy(): boolean;
}

type Route = "handshake" | "negotiate" | "sse";

/** A short limit on calls should not fail a server for the time that its runtime takes to load. */
const MIN_START_MS = 5000;
const CANCEL_NOTICE_MS = 100;

/** Returns a function that makes a new connection each time, by whichever protocol and transport worked before. */
export function createConnector(options: ConnectOptions): (address: Address) => Promise<Connection> {
  const startMs = Math.max(options.timeoutMs, MIN_START_MS);
  let known: Route | undefined;

  const connect = async (address: Address): Promise<Connection> => {
    // On stdio, probing for the 2026 protocol first would upset or stall some older servers.
    let route: Route | undefined = known ?? ("url" in address ? "negotiate" : "handshake");
    let reported: ServerError | undefined;
    const tried = new Set<Route>();
    while (route !== undefined && !tried.has(route)) {
      tried.add(route);
      let link: Link | undefined;
      try {
        link = await openLink(address, route, options);
        options.signal?.throwIfAborted();
        const connection = await connectOver(link, route, startMs, options);
        known = route;
        return connection;
      } catch (error) {
        const what = `${known === undefined ? `(${options.written}) ` : ""}could not be reached`;
        // The last attempt says most, unless it only shows that the server lacks the old transport too.
        const isNoNews = error instanceof SseError && error.code !== 401 && error.code !== 403;
        if (reported === undefined || !isNoNews) reported = serverError(options, what, error, link, startMs);
        await link?.close();
        options.signal?.throwIfAborted();
        route = known === undefined ? fallback(address, error) : undefined;
      }
    }
    throw reported;
  };
  return (address) =>
    "object" in address && typeof address.object !== "function"
      ? shareConnection(address.object, () => connect(address))
      : connect(address);
}

async function openLink(address: Address, route: Route, options: ConnectOptions): Promise<Link> {
  if ("object" in address) return openObjectLink(address);
  if ("command" in address) return (await import("./stdio-link.js")).openStdioLink(address, options);
  return (await import("./http-link.js")).openHttpLink(address, route === "sse" ? "sse" : "streamable", options.warn);
}

function fallback(address: Address, error: unknown): Route | undefined {
  if (!("url" in address)) return error instanceof ProtocolError ? "negotiate" : undefined;
  const status = statusOf(error) ?? 0;
  return [400, 404, 405].includes(status) ? "sse" : status >= 500 ? "handshake" : undefined;
}

async function connectOver(link: Link, route: Route, startMs: number, options: ConnectOptions): Promise<Connection> {
  const watcher = link.pid === undefined ? undefined : options.watch?.(link.pid);
  const connecting = connectClient(link.transport, {
    startTimeoutMs: startMs,
    callTimeoutMs: options.timeoutMs,
    negotiate: route === "negotiate",
    overHttp: link.pid === undefined,
    signal: options.signal,
    warn: options.warn,
  });
  const client = await connecting.catch(async (error: unknown) => {
    await watcher?.closing();
    throw error;
  });
  let failed = false;
  let cancelled = false;

  async function close(): Promise<void> {
    try {
      await watcher?.closing();
      // The SDK sends its notice of cancellation in the background, and closing would cut it off.
      if (cancelled) await sleep(CANCEL_NOTICE_MS);
    } finally {
      await link.close();
    }
  }

  return {
    ...client,
    async call(name, args, signal) {
      const started = performance.now();
      try {
        const answer = await client.call(name, args, signal);
        watcher?.call(name, performance.now() - started);
        return answer;
      } catch (error) {
        cancelled ||= signal?.aborted === true || isTimeout(error);
        signal?.throwIfAborted();
        failed = true;
        throw serverError(options, `failed in a call to ${name}`, error, link, options.timeoutMs);
      }
    },
    isHealthy: () => !failed && link.failure() === undefined,
    close: once(close),
  };
}

function serverError(
  { label, redact }: ConnectOptions,
  what: string,
  error: unknown,
  link: Link | undefined,
  limitMs: number,
): ServerError {
  const reason = redact(link?.failure() ?? reasonFor(error, limitMs)).slice(0, 500);
  const lines = [`${label} ${redact(what)}: ${reason.replace(/[.\s]+$/, "")}.`, ...(link?.clues() ?? [])];
  // No `cause`: the SDK's errors carry response bodies, which may repeat a secret.
  return new ServerError(lines.join("\n").split("\n").map(forTerminal).join("\n"));
}

function reasonFor(error: unknown, limitMs: number): string {
  if (isTimeout(error)) return `it timed out after ${limitMs} ms. If it needs longer, raise --tool-timeout`;
  const status = statusOf(error);
  if (status === 401 || status === 403) return `it refused access (HTTP ${status}). Check "headers"`;
  if (status !== undefined) return `it answered HTTP ${status} (${messageOf(error).trim()})`;
  // "fetch failed" says nothing; the innermost cause names the refused connection or the unknown host.
  let inner = error;
  while (inner instanceof Error && inner.cause instanceof Error) inner = inner.cause;
  return messageOf(inner) || ((inner as NodeJS.ErrnoException).code ?? messageOf(error));
}

function statusOf(error: unknown): number | undefined {
  return error instanceof SdkHttpError ? error.status : error instanceof SseError ? error.code : undefined;
}

function isTimeout(error: unknown): boolean {
  return error instanceof SdkError && error.code === SdkErrorCode.RequestTimeout;
}
