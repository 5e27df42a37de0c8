import type { ChatReply, ChatRequest } from "../backend.js";
import { ModelError } from "../types.js";
import { kindOf, refusesForm, replyInside, suspectKeywords } from "./failures.js";
import { retryAfterMs, TIMED_OUT, withRetries } from "./retry.js";
import { HttpFailure } from "./transport.js";

/** So many requests in a row, each failed after its retries, mean that the server is of no use. */
const MAX_FAILED_IN_A_ROW = 5;
/** Listing models takes no time on a server that works. */
const LOOKUP_TIMEOUT_MS = 15_000;

export interface ServerInfo {
  /** Such as "Ollama". */
  label: string;
  url: string;
  timeoutMs: number;
  /** Ends a look-up. A chat request brings its own. */
  signal?: AbortSignal;
  howToStart: string;
  howToAuthorise: string;
  /** Texts that an error must not repeat, since errors are stored in runs. */
  secrets: string[];
}

type Send<T> = (signal: AbortSignal) => Promise<T>;

export interface Server {
  /** Asks the server about itself. Undefined where it has no such route, or no such model. */
  lookUp<T>(send: Send<T>): Promise<T | undefined>;
  /**
   * `adapt` may change how requests are made, after a refusal. It returns true to have this one sent again, or an
   * earlier failure to report in place of this one.
   */
  chat(
    request: ChatRequest,
    send: Send<ChatReply>,
    adapt?: (failure: HttpFailure) => boolean | HttpFailure,
  ): Promise<ChatReply>;
}

/** The server will not take native tools for this model. */
export class ToolsRefused extends ModelError {}

/** The server, or the model's chat template, will not take a request in this form. */
export class FormRefused extends ModelError {}

/** What all model servers share: retries, and failures turned into replies or into errors that name their fix. */
export function serverAt(info: ServerInfo): Server {
  let wasUp = false;
  let failedInARow = 0;
  const isLasting = (failure: HttpFailure): boolean => kindOf(failure) !== undefined;
  const attempt = async <T>(send: Send<T>, timeoutMs: number, signal?: AbortSignal): Promise<T | HttpFailure> => {
    try {
      const result = await withRetries(send, { timeoutMs, signal, wasUp, isLasting });
      wasUp = true;
      return result;
    } catch (error) {
      if (error instanceof HttpFailure) return error;
      throw error;
    }
  };

  return {
    async lookUp(send) {
      const outcome = await attempt(send, Math.min(info.timeoutMs, LOOKUP_TIMEOUT_MS), info.signal);
      if (!(outcome instanceof HttpFailure)) return outcome;
      if (
        [200, 400, 404, 405, 501].includes(outcome.status) ||
        (wasUp && outcome.status !== 0 && outcome.status < 429)
      ) {
        return undefined;
      }
      throw errorFor(outcome, info, undefined, true);
    },

    async chat(request, send, adapt) {
      for (;;) {
        const outcome = await attempt(send, info.timeoutMs, request.signal);
        const reply = outcome instanceof HttpFailure ? replyInside(outcome) : outcome;
        if (reply !== undefined) {
          failedInARow = 0;
          return reply;
        }
        const failure = outcome as HttpFailure;
        const next = adapt?.(failure) || failure;
        if (next !== true) throw errorFor(next, info, request, ++failedInARow >= MAX_FAILED_IN_A_ROW);
      }
    },
  };
}

/** An address without the credentials that it may carry. */
export function shownUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/$/, "");
}

function errorFor(failure: HttpFailure, info: ServerInfo, request: ChatRequest | undefined, last: boolean): ModelError {
  const { status, code, headers } = failure;
  const hidden = info.secrets.reduce((text, secret) => text.replaceAll(secret, "…"), failure.detail);
  const said = hidden.replace(/\s+/g, " ").trim().slice(0, 400).replace(/\.$/, "") || code;
  const server = `${info.label} at ${shownUrl(info.url)}`;
  const fatal = (text: string): ModelError => new ModelError(text, { fatal: true, status });
  const kind = kindOf(failure);

  if (code === TIMED_OUT) {
    const advice = `${said}. If the model is just slow, raise --timeout or lower --concurrency.`;
    return last ? fatal(`${server} timed out: ${advice}`) : new ModelError(`${info.label} timed out: ${advice}`);
  }
  if (status === 0 && (last || !/ECONNRESET|EPIPE/.test(code))) {
    return fatal(`Cannot reach ${server} (${said}). ${info.howToStart}`);
  }
  if (status === 401 || status === 403) return fatal(`${server} refused the key: ${said}. ${info.howToAuthorise}`);
  if (status >= 300 && status < 400) {
    return fatal(`${server} redirects to ${headers.location}. If that is the right server, pass it as --base-url.`);
  }
  if (kind === "no_tools") {
    return new ToolsRefused(`${server} refuses native tools: ${said}. Use --calls prompted.`, { fatal: true, status });
  }
  if (kind === "schema") {
    const suspects = suspectKeywords(request?.tools ?? []).slice(0, 5);
    const likely = suspects.length > 0 ? ` The likely cause is ${suspects.join(", or ")}.` : "";
    return fatal(`${server} refuses the tool definitions: ${said}.${likely} Change them, or use --calls prompted.`);
  }
  if (kind === "quota" || status === 402) return fatal(`${server} says: ${said}. Check the account's billing.`);
  if (kind === "memory") return fatal(`${server} says: ${said}. Use a smaller model or --context-size.`);
  if (status === 404) return fatal(`${server} answered 404: ${said}. Check the model's name and --base-url.`);
  if ([400, 422].includes(status) && /\btemperature\b/.test(`${said} ${code}`)) {
    return fatal(`${server} says: ${said}. Pass a --temperature that this model takes.`);
  }
  const wait = Math.ceil((retryAfterMs(failure) ?? 0) / 1000);
  if (wait > 120) return fatal(`${server} asks to wait ${wait} s: ${said}. Run the same command again then.`);

  const what = status === 0 ? `dropped the connection: ${said}` : `answered ${status}: ${said}`;
  const message = last ? `${server} ${what}. See its log.` : `${info.label} ${what}.`;
  return new (refusesForm(failure) ? FormRefused : ModelError)(message, { fatal: last, status });
}
