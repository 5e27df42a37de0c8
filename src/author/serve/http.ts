import { randomUUID } from "node:crypto";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { messageOf } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { answerProbe, type Health, isProbe, listen, sendJson } from "../../base/service/health.js";
import type { Log } from "../../base/service/log.js";
import { within } from "../../base/within.js";
import type { Serving } from "../../tools/mcp/serving.js";
import { type Exchange, readExchange } from "../../tools/mcp/serving-http.js";
import type { Backend } from "./backend.js";
import { type Access, createGuard, type Refusal, readBody } from "./guards.js";
import { createMetrics } from "./metrics.js";
import { createSessions, type Session, type SessionLimits } from "./sessions.js";

const SESSION_HEADER = "mcp-session-id";
const NO_SESSION = { status: 400, message: "Send initialize first, and then its Mcp-Session-Id with every request." };
const ENDED = { status: 404, code: -32001, message: "The session has ended or was idle too long. Initialize again." };
const STOPPING = { status: 503, message: "The server is stopping.", headers: { "retry-after": "5" } };

export interface HttpSettings extends Access, SessionLimits {
  port: number;
  maxBodyBytes: number;
  callTimeoutMs: number;
}

export interface HttpServer {
  url: string;
  /** Settles when the server takes calls. */
  warm: Promise<void>;
  /** Takes no more requests, and finishes those that have begun. */
  stop(): Promise<void>;
}

/** Only the headers that MCP reads go further, which keeps the key out of the rest. */
function mcpHeaders(request: IncomingMessage): Headers {
  const wanted = Object.entries(request.headers).filter(([name]) => /^(accept|content-type|mcp-.*)$/.test(name));
  return new Headers(wanted.map(([name, value]) => [name, String(value)]));
}

async function drain(server: Server, graceMs: number): Promise<void> {
  await within(graceMs, new Promise((resolve) => server.close(resolve)));
  server.closeAllConnections();
}

export async function serveOverHttp(backend: Backend, settings: HttpSettings, log: Log): Promise<HttpServer> {
  const guard = createGuard(settings);
  const sessions = createSessions<Serving>(settings);
  const metrics = createMetrics(backend.tools);
  const health: Health = { phase: "starting", check: backend.check };
  const inFlight = new Set<ServerResponse>();

  function sessionOf(
    exchange: Exchange,
    request: IncomingMessage,
    url: URL,
    newId: string,
  ): Session<Serving> | Refusal {
    const label = url.searchParams.get("client");
    const name = label ?? exchange.clientName;
    const open = (key: string): Session<Serving> | Refusal =>
      sessions.open(key, () => backend.connect(name, metrics.countCall));
    if (exchange.kind === "opening") return open(`session ${newId}`);
    if (exchange.kind === "in-session") {
      const id = request.headers[SESSION_HEADER];
      return id === undefined ? NO_SESSION : (sessions.find(`session ${id}`) ?? ENDED);
    }
    // The 2026 protocol has no sessions, so a client is known by its label, or else by its address and name.
    const key = label === null ? `peer ${request.socket.remoteAddress} ${name?.slice(0, 200)}` : `label ${label}`;
    return sessions.find(key) ?? open(key);
  }

  async function post(request: IncomingMessage, response: ServerResponse, url: URL): Promise<void> {
    const bytes = await readBody(request, settings.maxBodyBytes, settings.callTimeoutMs);
    if ("status" in bytes) return refuse(response, bytes);
    const body = parseJson(bytes.toString("utf8"));
    if (body === undefined) return refuse(response, { status: 400, code: -32700, message: "The body is not JSON." });
    const exchange = await readExchange(mcpHeaders(request), body);
    if (exchange.kind === "malformed") {
      return refuse(
        response,
        { status: 400, code: -32600, message: "The body is not a JSON-RPC message." },
        exchange.id,
      );
    }
    const newId = randomUUID();
    const session = sessionOf(exchange, request, url, newId);
    if ("status" in session) return refuse(response, session, exchange.id);
    const tooMany = sessions.admit(session, exchange.toolCalls);
    if (tooMany !== undefined) return refuse(response, tooMany, exchange.id);

    // A batch that cancels its own request is never answered.
    const answer = await within(settings.callTimeoutMs, exchange.answer(session.state));
    if (exchange.kind === "opening") {
      if (answer?.ok) response.setHeader(SESSION_HEADER, newId);
      else sessions.end(`session ${newId}`);
    }
    if (answer === undefined) {
      const message = `There was no answer within ${settings.callTimeoutMs} ms (--call-timeout).`;
      return refuse(response, { status: 504, message }, exchange.id);
    }
    const text = await answer.text();
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(text);
  }

  function endSession(request: IncomingMessage, response: ServerResponse): void {
    const id = request.headers[SESSION_HEADER];
    if (id === undefined) refuse(response, NO_SESSION);
    else if (sessions.find(`session ${id}`) === undefined) refuse(response, ENDED);
    else {
      sessions.end(`session ${id}`);
      response.end();
    }
  }

  function refuse(response: ServerResponse, refusal: Refusal, id: Exchange["id"] = null): void {
    const { status, message, code = -32000, headers } = refusal;
    // Every 2025 client asks for a stream, and 405 is the protocol's way to say that there is none.
    if (status !== 405) {
      metrics.countRefusal(status);
      log("refused", { status, reason: message, address: response.req.socket.remoteAddress });
    }
    sendJson(response, status, { jsonrpc: "2.0", id, error: { code, message } }, headers);
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(`http://localhost${request.url?.startsWith("/") ? request.url : "/"}`);
    if (isProbe(url.pathname)) return answerProbe(url.pathname, health, response);
    const refusal = guard(request);
    if (refusal !== undefined) return refuse(response, refusal);
    if (url.pathname === "/metrics") {
      const text = await metrics.render(sessions.count());
      return void response.writeHead(200, { "content-type": metrics.contentType }).end(text);
    }
    if (url.pathname !== "/mcp") return refuse(response, { status: 404, message: "MCP is served at /mcp." });
    if (health.phase === "stopping") return refuse(response, STOPPING);
    await warm;
    if (request.method === "POST") return post(request, response, url);
    if (request.method === "DELETE") return endSession(request, response);
    refuse(response, { status: 405, message: "Send MCP requests by POST.", headers: { allow: "POST, DELETE" } });
  }

  const { server, origin } = await listen(settings.host, settings.port, (request, response) => {
    if (health.phase === "stopping") response.setHeader("connection", "close");
    inFlight.add(response.on("close", () => inFlight.delete(response)));
    route(request, response).catch((error: unknown) => {
      log("error", { reason: messageOf(error) });
      if (response.headersSent) response.destroy();
      else refuse(response, { status: 500, code: -32603, message: "The server failed. Its log says why." });
    });
  });
  const warm = backend.warm().then(() => {
    if (health.phase === "starting") health.phase = "ready";
  });

  return {
    url: `${origin}/mcp`,
    warm,
    stop(): Promise<void> {
      health.phase = "stopping";
      for (const response of inFlight) if (!response.headersSent) response.setHeader("connection", "close");
      return drain(server, settings.callTimeoutMs);
    },
  };
}
