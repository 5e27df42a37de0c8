import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { BlockList, isIP } from "node:net";
import { hostname } from "node:os";
import { InputError } from "../../base/errors.js";
import { bracketed } from "../../base/service/health.js";

export interface Access {
  host: string;
  key?: string;
  /** Names, besides its own name, its address and loopback, by which the server may be reached. */
  allowHosts: string[];
}

/** Why a request is turned away before it reaches MCP. */
export interface Refusal {
  status: number;
  message: string;
  code?: number;
  headers?: Record<string, string>;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(host, family === 4 ? "ipv4" : "ipv6");
}

/** The name in a `host[:port]`, in its canonical spelling. */
function hostnameOf(authority: string): string | undefined {
  const url = `http://${authority}`;
  return /^[\w.:[\]-]+$/.test(authority) && URL.canParse(url) ? new URL(url).hostname : undefined;
}

/** Refuses settings that would open the server to a network without a key. */
export function checkAccess({ host, key, allowHosts }: Access): void {
  if (key === undefined && !isLoopback(host)) {
    throw new InputError(
      `"${host}" is not a loopback address, so it needs a key. Set TOOLTRIAL_SERVE_KEY to a long random value, or leave out --host.`,
    );
  }
  if (key !== undefined && !/^[!-~]+$/.test(key)) {
    throw new InputError("TOOLTRIAL_SERVE_KEY travels in a header, so it must be printable ASCII with no spaces.");
  }
  const wrong = allowHosts.find((name) => hostnameOf(bracketed(name)) === undefined);
  if (wrong !== undefined) throw new InputError(`--allow-host takes a name such as trial.example.com, not "${wrong}".`);
}

/** Digests have one length whatever was sent, which `timingSafeEqual` needs. */
function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

export function createGuard(access: Access): (request: IncomingMessage) => Refusal | undefined {
  const names = ["localhost", "127.0.0.1", "::1", hostname(), access.host, ...access.allowHosts];
  const allowed = new Set(names.map((name) => hostnameOf(bracketed(name))));
  const expected = access.key === undefined ? undefined : digest(access.key);

  return ({ headers, socket }) => {
    const ownAddress = bracketed(socket.localAddress?.replace(/^::ffff:/, "") ?? "");
    const isOurs = (authority = ""): boolean => {
      const name = hostnameOf(authority);
      return name !== undefined && (allowed.has(name) || name === ownAddress);
    };
    // Without these, a web page could reach a local server through its visitor's browser.
    if (!isOurs(headers.host)) {
      return { status: 403, message: "The Host header does not name this server. Add the name with --allow-host." };
    }
    if (headers.origin !== undefined && !isOurs(/^https?:\/\/(.*)$/.exec(headers.origin)?.[1])) {
      return { status: 403, message: "Requests from this Origin are not allowed. Add its name with --allow-host." };
    }
    const given = /^Bearer +(.*)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
    if (expected !== undefined && !timingSafeEqual(digest(given), expected)) {
      const message = "Send the server's key in the header Authorization: Bearer KEY.";
      return { status: 401, message, headers: { "www-authenticate": "Bearer" } };
    }
    return undefined;
  };
}

/** Reads a body, or says which limit it broke. The rest of a refused body is dropped as it comes. */
export function readBody(request: IncomingMessage, maxBytes: number, timeoutMs: number): Promise<Buffer | Refusal> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const finish = (result: Buffer | Refusal): void => {
      clearTimeout(timer);
      request.off("data", take).resume();
      resolve(result);
    };
    const tooLarge = { status: 413, message: `The body is over the limit of ${maxBytes} bytes (--max-body).` };
    const take = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > maxBytes) finish(tooLarge);
      else chunks.push(chunk);
    };
    const timer = setTimeout(() => {
      const message = `The body did not arrive within ${timeoutMs} ms (--call-timeout).`;
      finish({ status: 408, message, headers: { connection: "close" } });
    }, timeoutMs);
    request.on("data", take);
    request.on("end", () => finish(Buffer.concat(chunks)));
    request.on("error", () => finish({ status: 400, message: "The body was cut short." }));
    if (Number(request.headers["content-length"]) > maxBytes) finish(tooLarge);
  });
}
