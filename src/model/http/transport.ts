import { request as httpRequest, type IncomingHttpHeaders } from "node:http";
import { isRecord } from "../../base/input/conform.js";
import { parseJson } from "../json.js";

const MAX_REPLY_MB = 32;

/** A request that did not end in a JSON reply. Status 0 means that no whole reply came; `code` then says why. */
export class HttpFailure extends Error {
  constructor(
    readonly status: number,
    readonly detail: string,
    readonly code = "",
    readonly headers: IncomingHttpHeaders = {},
  ) {
    // The `openai` client discards an error whose message mentions a timeout, so the message says nothing.
    super("request failed");
  }
}

/** Servers put an error's text in a string, an object, a list of objects, or JSON inside a string. */
export function failureFrom(status: number, body: unknown, headers?: IncomingHttpHeaders): HttpFailure {
  const [first] = [body].flat();
  const error = isRecord(first) ? (first.error ?? first) : first;
  if (!isRecord(error)) {
    const nested = typeof error === "string" ? parseJson(error) : undefined;
    return isRecord(nested) ? failureFrom(status, nested, headers) : new HttpFailure(status, `${error}`, "", headers);
  }
  const text = error.message ?? error.detail;
  const code = [error.code, error.type, error.param].filter((part) => typeof part === "string").join(" ");
  // A gateway may pass on a failure inside a 200.
  const real = status !== 200 ? status : typeof error.code === "number" && error.code >= 400 ? error.code : 500;
  return new HttpFailure(real, typeof text === "string" ? text : JSON.stringify(error), code, headers);
}

/**
 * As much of `fetch` as the model clients use, over `node:http`. Node's own gives up after 300 s whatever the signal
 * says, and costs more for each call. It follows no redirect, so a prompt goes only where the user sent it.
 * It throws for a failure, since the clients would lose the body or print it to stdout.
 */
export async function jsonFetch(input: string | URL | Request, init: RequestInit = {}): Promise<Response> {
  const url = String(input);
  const send = url.startsWith("https:") ? (await import("node:https")).request : httpRequest;
  const given = init.headers ?? {};
  const headers = Symbol.iterator in given ? Object.fromEntries(given as Iterable<[string, string]>) : given;

  return new Promise((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException): void => reject(new HttpFailure(0, error.message, error.code));
    const options = { method: init.method, headers: headers as IncomingHttpHeaders, signal: init.signal ?? undefined };
    const request = send(url, options, (response) => {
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
        else if (body === undefined) reject(new HttpFailure(status, `the reply is not JSON: ${text}`));
        else resolve(parsedResponse(url, body));
      });
    });
    request.on("error", fail);
    request.end(init.body ?? undefined);
  });
}

const JSON_HEADERS = new Map([["content-type", "application/json"]]);

function parsedResponse(url: string, body: unknown): Response {
  return { ok: true, status: 200, url, headers: JSON_HEADERS, json: async () => body } as unknown as Response;
}
