import { request as httpRequest, type IncomingHttpHeaders } from "node:http";
import { isRecord } from "../../base/input/conform.js";
import { parseJson } from "../../base/json.js";

const MAX_REPLY_MB = 32;
const MAX_WRAPPINGS = 8;

/** The code of a 200 that holds no finished reply. It is the server's fault, and may pass. */
export const INCOMPLETE = "INCOMPLETE";

/** A request that did not end in a JSON reply. Status 0 means that no whole reply came; `code` then says why. */
export class HttpFailure extends Error {
  constructor(
    readonly status: number,
    readonly detail: string,
    readonly code = "",
    readonly headers: IncomingHttpHeaders = {},
  ) {
    super("request failed");
  }
}

/** The texts of an error and of those that it wraps, outermost first. The innermost status is the real one. */
export function failureFrom(status: number, body: unknown, headers?: IncomingHttpHeaders): HttpFailure {
  const texts = new Set<string>();
  const codes = new Set<string>();
  // A gateway may pass on a failure inside a 200.
  let real = status === 200 ? 500 : status;

  const read = (value: unknown, depth: number): void => {
    if (depth > MAX_WRAPPINGS) return;
    if (Array.isArray(value)) for (const item of value.slice(0, 5)) read(item, depth + 1);
    else if (typeof value === "string") {
      const { before, wrapped } = splitWrapped(value);
      if (before !== "") texts.add(before);
      read(wrapped, depth + 1);
    } else if (isRecord(value)) {
      for (const part of [value.code, value.type, value.param]) if (typeof part === "string") codes.add(part);
      const own = [value.code, value.status, value.status_code].find((part) => /^[45]\d\d$/.test(String(part)));
      if (own !== undefined) real = Number(own);
      // FastAPI names a refused field only in `loc`.
      if (Array.isArray(value.loc)) texts.add(value.loc.filter((part) => typeof part === "string").join("."));
      if (typeof value.message === "string" || value.error === undefined) read(value.message, depth + 1);
      for (const [key, inner] of Object.entries(value)) if (WRAPPING_KEY.test(key)) read(inner, depth + 1);
    }
  };
  read(body, 0);
  const detail = texts.size > 0 ? [...texts].join(": ") : typeof body === "string" ? body : JSON.stringify(body);
  return new HttpFailure(real, detail, [...codes].join(" "), headers);
}

const WRAPPING_KEY =
  /^(?:(?:status_)?msg|details?|(?:meta)?data|raw|cause|reason|body|base_resp|extra_fields|response_?body|(?:inner|original|provider|upstream|raw)?_?(?:errors?|response)(?:_?(?:message|msg|description))?)$/i;

/** An error as JSON inside a text: the whole text, or its end. */
function splitWrapped(text: string): { before: string; wrapped?: unknown } {
  const start = text.search(/^\s{0,9}[[{]|\[?\{\s{0,9}"(?:error|object|type)"/);
  const wrapped = start < 0 ? undefined : parseJson(text.slice(start));
  if (!isRecord([wrapped].flat()[0])) return { before: text };
  return {
    before: text
      .slice(0, start)
      .trimEnd()
      .replace(/ ?[:-]$/, ""),
    wrapped,
  };
}

interface JsonRequest {
  method?: string;
  headers?: IncomingHttpHeaders;
  body?: string;
  signal?: AbortSignal;
}

/**
 * Gives the parsed reply, or throws an `HttpFailure`. Node's `fetch` gives up after 300 s whatever the signal says, and
 * costs more for each call. This follows no redirect, so a prompt goes only where the user sent it.
 */
export async function requestJson(url: string, { method, headers, body: sent, signal }: JsonRequest): Promise<unknown> {
  const send = url.startsWith("https:") ? (await import("node:https")).request : httpRequest;
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException): void => reject(new HttpFailure(0, error.message, error.code));
    const request = send(url, { method, headers }, (response) => {
      const { statusCode: status = 0 } = response;
      const chunks: Buffer[] = [];
      let size = 0;
      response.on("error", fail);
      response.on("data", (chunk: Buffer) => {
        size += chunk.length;
        chunks.push(chunk);
        if (size <= MAX_REPLY_MB * 1024 * 1024) return;
        reject(new HttpFailure(status, `the reply is over the limit of ${MAX_REPLY_MB} MB`));
        request.destroy();
      });
      response.on("end", () => {
        const text = Buffer.concat(chunks).toString("utf8");
        const body = parseJson(text);
        if (status >= 300) reject(failureFrom(status, body ?? text, response.headers));
        else if (text.trim() === "") reject(new HttpFailure(status, "the reply has no body", INCOMPLETE));
        else if (body === undefined) reject(new HttpFailure(status, `the reply is not JSON: ${text}`));
        else resolve(body);
      });
    });
    // Node's own `signal` option also watches the whole stream, at a cost to each request.
    const abort = (): void => void request.destroy(new Error("The request was aborted."));
    signal?.addEventListener("abort", abort);
    request.on("error", fail).on("close", () => signal?.removeEventListener("abort", abort));
    request.end(sent);
  });
}

const JSON_HEADERS = new Map([["content-type", "application/json"]]);

/** As much of `fetch` as the Ollama client uses. It throws for a failure, which that client would print to stdout. */
export async function jsonFetch(input: string | URL | Request, init: RequestInit = {}): Promise<Response> {
  const url = String(input);
  const body = await requestJson(url, init as JsonRequest);
  return { ok: true, status: 200, url, headers: JSON_HEADERS, json: async () => body } as unknown as Response;
}
