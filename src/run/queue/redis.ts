import { isIP } from "node:net";
import type { Redis, RedisOptions } from "ioredis";
import { InputError, messageOf } from "../../base/errors.js";
import { within } from "../../base/within.js";
import { QueueError } from "./error.js";

const CONNECT_WITHIN_MS = 10_000;

export interface Connection {
  /** It reconnects by itself, and holds commands until then. */
  redis: Redis;
  bullmq: typeof import("bullmq");
  /** Without credentials. */
  address: string;
  /** An error's message, without the password. */
  explain(error: unknown): string;
}

/** No message repeats the address as given, since a mistyped one may hold its password anywhere. */
export function parseAddress(text: string): { address: string; options: RedisOptions } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const wrong = new InputError(
    "--queue must be an address such as redis://HOST:6379, or rediss://USER:PASSWORD@HOST:PORT/DATABASE. " +
      "Percent-encode the password, or put it in TOOLTRIAL_REDIS_PASSWORD.",
  );
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^(\/\d*)?$/.test(url.pathname + url.search + url.hash)) {
    throw wrong;
  }
  const host = url.hostname.replace(/^\[|\]$/g, "");
  try {
    const options = {
      host,
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || process.env.TOOLTRIAL_REDIS_PASSWORD || undefined,
      // Hosts that share an address route by this name, which Node does not send by itself.
      tls: url.protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
    };
    return { address: `${url.protocol}//${url.host}${url.pathname}`, options };
  } catch {
    throw wrong;
  }
}

async function importLibraries(): Promise<[Connection["bullmq"], { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new InputError(
      "A queue needs the optional packages bullmq and ioredis. Install them beside tooltrial: npm install bullmq@6 ioredis@5",
    );
  }
}

export async function connect(url: string): Promise<Connection> {
  const { address, options } = parseAddress(url);
  const [bullmq, { Redis }] = await importLibraries();
  const explain = (error: unknown): string => {
    // A refusal by several addresses of one name has a code and no message.
    const text = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    return options.password ? text.replaceAll(options.password, "…") : text;
  };
  const redis = new Redis({ ...options, maxRetriesPerRequest: null, disconnectTimeout: 100 });
  const opened = new Promise<true | Error>((resolve) => redis.on("error", resolve).once("ready", () => resolve(true)));
  const outcome = (await within(CONNECT_WITHIN_MS, opened)) ?? new Error("it does not answer");
  if (outcome === true) return { redis, bullmq, address, explain };

  redis.disconnect();
  const reason = explain(outcome).replace(/\.$/, "");
  const fix = /NOAUTH|WRONGPASS/.test(reason)
    ? "Give its password in the address, or in TOOLTRIAL_REDIS_PASSWORD."
    : "Start it, or correct --queue.";
  throw new QueueError(`Cannot use Redis at ${address}: ${reason}. ${fix}`);
}
