import { EnvHttpProxyAgent, fetch, type Response } from "undici";
import { InputError } from "../../base/errors.js";
import { HttpFailure } from "../http/transport.js";

/** A download that is silent for this long is taken up again where it stopped. */
const SILENCE_MS = 30_000;

export interface Hub {
  url: string;
  /** Throws `HttpFailure` for any status but a success. The token does not follow a redirect to another host. */
  get(path: string, signal: AbortSignal | undefined, headers?: Record<string, string>): Promise<Response>;
  close(): Promise<void>;
}

export function openHub(): Hub {
  const url = (process.env.HF_ENDPOINT?.trim() || "https://huggingface.co").replace(/\/+$/, "");
  if (!/^https?:\/\/[^@]+$/.test(url) || !URL.canParse(url)) {
    throw new InputError(
      "HF_ENDPOINT is not an address. Write it like https://huggingface.co; a token goes in HF_TOKEN.",
    );
  }
  const token = process.env.HF_TOKEN?.trim();
  // The error of a bad header would quote it.
  if (token && /[^!-~]/.test(token))
    throw new InputError("HF_TOKEN holds characters that no token has. Copy it again.");
  const credentials: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
  const dispatcher = new EnvHttpProxyAgent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS });
  return {
    url,
    async get(path, signal, headers) {
      const response = await fetch(url + path, { dispatcher, signal, headers: { ...credentials, ...headers } });
      if (response.ok) return response;
      await response.body?.cancel();
      throw new HttpFailure(response.status, `HTTP ${response.status}`, "", Object.fromEntries(response.headers));
    },
    close: () => dispatcher.destroy(),
  };
}
