import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";

/** A whole HTTP answer, or a way of not giving one. A string body is sent as it is. */
export type Raw = { status: number; body: unknown; headers?: Record<string, string> } | { fail: "reset" | "hang" };

export interface Received {
  path: string;
  headers: IncomingHttpHeaders;
  body: unknown;
}

export function isRaw(value: unknown): value is Raw {
  return typeof value === "object" && value !== null && ("status" in value || "fail" in value);
}

/** A JSON server on a free loopback port. `hanging` counts the connections that wait for an answer in vain. */
export async function loopback(answer: (received: Received) => Raw | Promise<Raw>, port = 0) {
  let hanging = 0;
  const server = createServer(async (request, response) => {
    let raw: Raw;
    try {
      const text = Buffer.concat(await request.toArray()).toString();
      raw = await answer({ path: request.url ?? "", headers: request.headers, body: text && JSON.parse(text) });
    } catch (error) {
      raw = { status: 418, body: { error: `the fake server threw: ${error}` } };
    }
    if ("status" in raw) {
      response.writeHead(raw.status, { "content-type": "application/json; charset=utf-8", ...raw.headers });
      response.end(typeof raw.body === "string" ? raw.body : JSON.stringify(raw.body));
    } else if (raw.fail === "reset") request.socket.resetAndDestroy();
    else {
      hanging++;
      response.on("close", () => hanging--);
    }
  });
  await new Promise<void>((resolve) => server.listen(port, "127.0.0.1", resolve));
  server.unref();
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    hanging: () => hanging,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
