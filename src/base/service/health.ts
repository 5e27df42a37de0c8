import { createServer, type RequestListener, type Server, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { InputError, messageOf } from "../errors.js";

/** Each check's fault, or undefined when it passes. Anyone may read these, so they hold no path, address or secret. */
export type Faults = Record<string, string | undefined>;

export interface Health {
  phase: "starting" | "ready" | "stopping";
  check(): Faults | Promise<Faults>;
}

const PROBES = ["/alive", "/startup", "/health"];

export function isProbe(path: string): boolean {
  return PROBES.includes(path);
}

export function sendJson(response: ServerResponse, status: number, body: unknown, headers: object = {}): void {
  response.writeHead(status, { "content-type": "application/json", "cache-control": "no-store", ...headers });
  response.end(JSON.stringify(body));
}

async function faultsAt(path: string, health: Health): Promise<Faults> {
  if (path === "/alive") return { process: undefined };
  const startup = health.phase === "starting" ? "still starting" : undefined;
  if (path === "/startup" || startup !== undefined) return { startup };
  const checked = await health.check();
  return { startup, accepting: health.phase === "stopping" ? "stopping" : undefined, ...checked };
}

export async function answerProbe(path: string, health: Health, response: ServerResponse): Promise<void> {
  const faults = Object.entries(await faultsAt(path, health));
  const passes = faults.every(([, fault]) => fault === undefined);
  const checks = faults.map(([name, detail]) => [name, { status: detail === undefined ? "ok" : "failing", detail }]);
  sendJson(response, passes ? 200 : 503, { status: passes ? "ok" : "failing", checks: Object.fromEntries(checks) });
}

/** As it is written in a URL or a Host header. */
export function bracketed(host: string): string {
  return isIPv6(host) ? `[${host}]` : host;
}

export function listen(
  host: string,
  port: number,
  answer: RequestListener,
): Promise<{ server: Server; origin: string }> {
  // Longer than clients keep an idle connection, so that none is closed under a request that is on its way.
  const server = createServer({ keepAliveTimeout: 65_000 }, answer);
  return new Promise((resolve, reject) => {
    server.on("error", (error: NodeJS.ErrnoException) => {
      const reason =
        error.code === "EADDRINUSE" ? "the port is in use. Give --http another, or 0 for any" : messageOf(error);
      reject(new InputError(`Cannot listen on ${bracketed(host)}:${port}: ${reason}.`));
    });
    server.listen(port, host, () => {
      resolve({ server, origin: `http://${bracketed(host)}:${(server.address() as AddressInfo).port}` });
    });
  });
}
