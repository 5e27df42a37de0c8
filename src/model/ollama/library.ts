import { isIPv6 } from "node:net";
import { Ollama } from "ollama/browser";
import { z } from "zod";
import { InputError, messageOf } from "../../base/errors.js";
import { failureFrom, jsonFetch } from "../http/transport.js";
import { type DownloadWatcher, ModelError } from "../types.js";

const DEFAULT_PORT = 11434;
const RUNNING_WITHIN_MS = 3000;
/** In bytes. A template and a licence are layers too. */
const SMALLEST_SHOWN_LAYER = 1e6;

export const tagsSchema = z.object({
  models: z
    .array(z.object({ name: z.string(), digest: z.string().optional(), remote_host: z.string().optional() }))
    .nullable()
    .transform((models) => models ?? []),
});

/** `--base-url`, or else `OLLAMA_HOST` as Ollama itself reads it. */
export function ollamaHost(baseUrl?: string): string {
  const given = (baseUrl ?? process.env.OLLAMA_HOST ?? "").trim().replace(/^["']|["']$/g, "");
  const [, scheme, credentials = "", address = "", path = ""] =
    /^(?:(\w+):\/\/)?([^/]*@)?([^/]*)(.*)$/s.exec(given) ?? [];
  const [, name = "", port = ""] = isIPv6(address)
    ? ["", `[${address}]`]
    : (/^(.*?)(?::([^:\]]*))?$/s.exec(address) ?? []);
  const goodPort = /^\d+$/.test(port) && Number(port) < 65536;
  // These are addresses to listen on, not to connect to.
  const host = name === "" || name === "0.0.0.0" ? "127.0.0.1" : name === "[::]" ? "[::1]" : name;
  const suffix = goodPort ? `:${port}` : scheme === undefined ? `:${DEFAULT_PORT}` : "";
  const url = `${scheme ?? "http"}://${credentials}${host}${suffix}${path.replace(/(?:\/v1|\/api)?\/*$/, "")}`;
  if (!URL.canParse(url) || !/^https?:/.test(url) || (port !== "" && !goodPort)) {
    const source = baseUrl === undefined ? "OLLAMA_HOST" : "--base-url";
    throw new InputError(`${source} is not an address. Write it like http://127.0.0.1:${DEFAULT_PORT}.`);
  }
  return url;
}

/** The client has no other way to take a signal. */
export function clientFor(host: string, signal: AbortSignal): Ollama {
  return new Ollama({ host, fetch: (url, init) => jsonFetch(url, { ...init, signal }) });
}

/** Undefined when no Ollama answers there. */
export async function installedModels(host: string): Promise<string[] | undefined> {
  const tags = await clientFor(host, AbortSignal.timeout(RUNNING_WITHIN_MS))
    .list()
    .catch(() => undefined);
  return tagsSchema.safeParse(tags).data?.models.map((model) => model.name);
}

/** Ollama ignores letter case, and takes a name without a tag for `:latest`. */
export function hasModel(installed: string[], name: string): boolean {
  const full = (text: string): string => (/:[^/]*$/.test(text) ? text : `${text}:latest`).toLowerCase();
  return installed.some((candidate) => full(candidate) === full(name));
}

export async function pullModel(host: string, name: string, watcher?: DownloadWatcher): Promise<void> {
  const signal = watcher?.signal;
  // Progress is a stream that never falls silent for long, so Node's own fetch will do.
  const streaming: typeof fetch = async (url, init) => {
    const response = await fetch(url, { ...init, signal });
    if (!response.ok) throw new Error(failureFrom(response.status, await response.text()).detail);
    return response;
  };
  try {
    const steps = await new Ollama({ host, fetch: streaming }).pull({ model: name, stream: true });
    for await (const { completed = 0, total = 0 } of steps) {
      if (total >= SMALLEST_SHOWN_LAYER) watcher?.progress(name, completed, total);
    }
  } catch (cause) {
    signal?.throwIfAborted();
    const message = `Ollama could not pull ${name}: ${messageOf(cause)}. Try: ollama pull ${name}`;
    throw new ModelError(message, { fatal: true, cause });
  }
}
