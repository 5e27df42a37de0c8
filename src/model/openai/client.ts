import { looksSecret } from "../../tools/live/secrets.js";
import { requestJson } from "../http/transport.js";

export interface Client {
  baseURL: string;
  hasKey: boolean;
  /** A path that begins with a slash follows the base address. With a body, it is a POST. */
  request(path: string, signal: AbortSignal, body?: object): Promise<unknown>;
}

/** Retries, time limits and errors are ours, so the `openai` package would add only these headers, and much time. */
export function clientAt(baseURL: string, key: string | undefined): Client {
  const headers = headersFor(key);
  const { search } = new URL(baseURL);
  const base = baseURL.replace(/\/*(?:[?#].*)?$/, "");
  return {
    baseURL,
    hasKey: key !== undefined,
    request: (path, signal, body) =>
      requestJson(path.startsWith("/") ? base + path + search : path, {
        method: body ? "POST" : "GET",
        headers: body ? { ...headers, "content-type": "application/json" } : headers,
        body: body && JSON.stringify(body),
        signal,
      }),
  };
}

/** From the variables that OpenAI's own clients read. */
export function headersFor(key: string | undefined): Record<string, string> {
  const { OPENAI_ORG_ID, OPENAI_PROJECT_ID, OPENAI_CUSTOM_HEADERS = "" } = process.env;
  const custom = [...OPENAI_CUSTOM_HEADERS.matchAll(/^([^:\n]+):(.*)$/gm)];
  const headers = {
    accept: "application/json",
    "user-agent": "tooltrial",
    "openai-organization": OPENAI_ORG_ID?.trim(),
    "openai-project": OPENAI_PROJECT_ID?.trim(),
    authorization: key && `Bearer ${key}`,
    ...Object.fromEntries(custom.map(([, name = "", value = ""]) => [name.trim().toLowerCase(), value.trim()])),
  };
  return Object.fromEntries(Object.entries(headers).filter((header): header is [string, string] => Boolean(header[1])));
}

/** The credentials among them, without a scheme such as `Bearer`. */
export function credentialsIn(headers: Record<string, string>): string[] {
  return Object.entries(headers).flatMap(([name, value]) => (looksSecret(name) ? [value.replace(/^\w+ +/, "")] : []));
}
