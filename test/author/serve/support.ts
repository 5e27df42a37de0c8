import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport as StdioV1 } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport as HttpV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { afterAll } from "vitest";
import { startTooltrial, tempFolder, writeFiles } from "../../support/cli.js";

export const EVIDENCE = "No space left on device";

const INCIDENT = `
name: secret-scenario-name
difficulty: easy
prompt: I have an open incident, look into it.
servers:
  db: { role: postgres }
  web: { role: nginx }
incident: { on: db, rule: { metric: disk.used_percent, above: 90 }, opened: 10m..20m ago }
timeline:
  - { at: -40m, on: db, metric: disk.used_percent, shape: ramp, to: 100 }
  - { at: -3m, on: db, log: postgres, level: error, every: 20s, evidence: true, message: "${EVIDENCE}" }
answer: { cause: disk_full, on: db }
`;

export const SCENARIO = join(writeFiles(tempFolder(), { "incident.yaml": INCIDENT }), "incident.yaml");

export const CLIENTS = ["v1", "v2 on the 2025 protocol", "v2 on the 2026 protocol"] as const;

const cleanups: (() => unknown)[] = [];
afterAll(() => Promise.all(cleanups.map((cleanup) => cleanup())));

export async function connect(
  kind: (typeof CLIENTS)[number],
  to: string | { command: string; args: string[] },
  name = "test",
) {
  const info = { name, version: "1" };
  const old = kind === "v1";
  const options = kind.includes("2026") ? { versionNegotiation: { mode: { pin: "2026-07-28" } } } : {};
  const client = old ? (new ClientV1(info) as unknown as Client) : new Client(info, options);
  const transport =
    typeof to === "string"
      ? new (old ? HttpV1 : StreamableHTTPClientTransport)(new URL(to))
      : new (old ? StdioV1 : StdioClientTransport)({ ...to, stderr: "ignore" });
  await client.connect(transport);
  cleanups.push(() => client.close());
  return client;
}

/** Starts a command that logs in JSON lines, and ends it with the test file. */
export function startService(args: string[], options?: Parameters<typeof startTooltrial>[1]) {
  const { child, done } = startTooltrial(args, options);
  cleanups.push(() => child.kill("SIGKILL"));
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  const events = (event: string) =>
    stderr
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line))
      .filter((line) => line.event === event);
  const logged = (event: string) =>
    new Promise<Record<string, string>>((resolve, reject) => {
      const look = () => events(event)[0] && resolve(events(event)[0]);
      child.stderr.on("data", look);
      look();
      done.then(() => reject(new Error(`It ended before logging "${event}":\n${stderr}`)));
    });
  return { child, done, events, logged };
}

export async function startHttp(args: string[] = [], env?: Record<string, string>) {
  const service = startService(["serve", "compact", "--scenario", SCENARIO, "--http", "0", ...args], { env });
  return { ...service, url: (await service.logged("ready")).url };
}

export const POST_HEADERS = { "content-type": "application/json", accept: "application/json, text/event-stream" };

export const INITIALIZE = {
  jsonrpc: "2.0",
  id: 1,
  method: "initialize",
  params: { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "raw", version: "1" } },
};

export const CALL = { jsonrpc: "2.0", id: 2, method: "tools/call", params: { name: "list_open_incidents" } };

/** Unlike fetch, this can set Host, and leaves the body to the caller. */
export function begin(url: string | URL, headers: Record<string, string> = {}, method = "POST") {
  const outgoing = request(url, { method, headers: { ...POST_HEADERS, ...headers }, agent: false });
  const answer = new Promise<{ status?: number; headers: Record<string, unknown>; text: string }>((resolve, reject) => {
    outgoing.on("error", reject).on("response", async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, text: (await response.toArray()).join("") });
    });
  });
  return { outgoing, answer };
}

export function post(url: string, body: unknown, headers?: Record<string, string>) {
  const { outgoing, answer } = begin(url, headers);
  outgoing.end(typeof body === "string" ? body : JSON.stringify(body));
  return answer;
}

export async function openSession(url: string, headers?: Record<string, string>) {
  const opened = await post(url, INITIALIZE, headers);
  return { ...headers, "mcp-session-id": String(opened.headers["mcp-session-id"]) };
}

export function recordIn(folder: string) {
  return readFileSync(join(folder, "calls.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
