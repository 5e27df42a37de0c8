import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../base/errors.js";
import { LONGEST_TIMER_MS } from "../../base/within.js";
import { HttpFailure, INCOMPLETE } from "./transport.js";

const MAX_ATTEMPTS = 8;
/** Each of these has already cost the whole timeout. */
const MAX_TIMEOUTS = 4;
/** Enough for a server to restart, about three seconds in all. */
const MAX_REFUSALS = 6;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 8000;
const LONGEST_RETRY_AFTER_MS = 120_000;

export const TIMED_OUT = "TIMED_OUT";
const DROPPED = /^(?:ECONNRESET|EPIPE|ETIMEDOUT|ECONNABORTED|EAI_AGAIN)$/;

export interface RetryOptions {
  timeoutMs: number;
  signal?: AbortSignal;
  /** The server has answered before, so a refused connection may be a restart. */
  wasUp: boolean;
  /** A failure that looks transient by its status, but would only come again. */
  isLasting(failure: HttpFailure): boolean;
}

/** Repeats `send` while it fails in a way that may pass. Throws the last `HttpFailure`, or the signal's reason. */
export async function withRetries<T>(send: (signal: AbortSignal) => Promise<T>, options: RetryOptions): Promise<T> {
  const { timeoutMs, signal } = options;
  const started = Date.now();
  let timeouts = 0;
  for (let attempt = 1; ; attempt++) {
    const outcome = await once(send, timeoutMs, signal);
    if (!(outcome instanceof HttpFailure)) return outcome;

    const { status, code, detail } = outcome;
    const loading = status === 503 && /loading model/i.test(detail) && Date.now() - started < timeoutMs;
    const transient =
      status === 0
        ? DROPPED.test(code) ||
          (code === TIMED_OUT && ++timeouts < MAX_TIMEOUTS) ||
          (code === "ECONNREFUSED" && options.wasUp && attempt < MAX_REFUSALS)
        : (code === INCOMPLETE || [408, 429].includes(status) || (status >= 500 && status !== 501)) &&
          !options.isLasting(outcome);
    const backOff = Math.min(FIRST_WAIT_MS * 2 ** (attempt - 1), LONGEST_WAIT_MS) * (1 - Math.random() / 4);
    const wait = retryAfterMs(outcome) ?? backOff;
    if (!loading && (!transient || attempt >= MAX_ATTEMPTS || wait > LONGEST_RETRY_AFTER_MS)) throw outcome;
    await sleep(wait, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
}

async function once<T>(
  send: (signal: AbortSignal) => Promise<T>,
  timeoutMs: number,
  signal: AbortSignal | undefined,
): Promise<T | HttpFailure> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, Math.min(timeoutMs, LONGEST_TIMER_MS));
  // Every episode in flight listens to the run's one signal.
  if (signal) setMaxListeners(0, signal);
  signal?.addEventListener("abort", abort);
  try {
    return await send(controller.signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (controller.signal.aborted) return new HttpFailure(0, `no reply within ${timeoutMs / 1000} s`, TIMED_OUT);
    return error instanceof HttpFailure ? error : new HttpFailure(0, messageOf(error));
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/** How long the server asks us to wait. */
export function retryAfterMs({ headers }: HttpFailure): number | undefined {
  const after = headers["retry-after"] ?? "";
  const waits = [Number(headers["retry-after-ms"]), after === "" ? Number.NaN : Number(after) * 1000];
  // The IETF's header, as the Hugging Face hub sends it: `"api";r=0;t=20` is none left for 20 seconds.
  const reset = /;\s*r=0\s*;\s*t=(\d+)/.exec(String(headers.ratelimit))?.[1];
  const wait = [...waits, Date.parse(after) - Date.now(), Number(reset) * 1000].find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, wait);
}
