import { once } from "node:events";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { tempFolder, tooltrial } from "../../support/cli.js";
import { begin, CALL, connect, INITIALIZE, openSession, post, recordIn, SCENARIO, startHttp } from "./support.js";

const KEY = "a-key-for-this-test-only";
const AUTH = { authorization: `Bearer ${KEY}` };

describe("a server with a key", () => {
  const out = tempFolder();
  let server: Awaited<ReturnType<typeof startHttp>>;
  const get = (path: string, headers = {}) => fetch(new URL(path, server.url), { headers });
  beforeAll(async () => {
    const limits = ["--max-body", "10kB", "--calls-per-minute", "3", "--allow-host", "trial.test"];
    server = await startHttp([...limits, "--out", out], { TOOLTRIAL_SERVE_KEY: KEY });
  });

  it("binds loopback", () => expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/mcp$/));

  it("counts and logs each call, under a bounded set of names", async () => {
    const session = await openSession(server.url, AUTH);
    const calls = [
      { name: "list_open_incidents" },
      { name: "query_logs", arguments: { private: "word" } },
      { name: "made_up" },
    ];
    for (const params of calls) await post(server.url, { ...CALL, params }, session);
    const metrics = await (await get("/metrics", AUTH)).text();
    expect(metrics.split("\n")).toEqual(
      expect.arrayContaining([
        'mcp_tool_invocations_total{tool="list_open_incidents"} 1',
        'mcp_tool_invocations_total{tool="query_metrics"} 0',
        'mcp_tool_invocations_failed_total{tool="list_open_incidents"} 0',
        'mcp_tool_invocations_failed_total{tool="query_logs"} 1',
        'mcp_tool_invocations_failed_total{tool="(unknown)"} 1',
        'mcp_tool_invocation_duration_seconds_count{tool="query_logs"} 1',
        "mcp_sessions_open 1",
      ]),
    );
    await expect
      .poll(() => server.events("call").map((line) => line.outcome))
      .toEqual(["ok", "invalid_arguments", "unknown_tool"]);
    expect(JSON.stringify(server.events("call")) + metrics).not.toMatch(
      new RegExp(`made_up|private|${session["mcp-session-id"]}`),
    );
  });

  it.each([undefined, "Bearer", `Bearer ${KEY}x`, `Bearer ${KEY.slice(1)}`, KEY])(
    "answers 401 to %s",
    async (authorization) => {
      const headers = authorization === undefined ? {} : { authorization };
      expect(await post(server.url, INITIALIZE, headers)).toMatchObject({
        status: 401,
        headers: { "www-authenticate": "Bearer" },
      });
      expect((await get("/metrics", headers)).status).toBe(401);
    },
  );

  it.each([
    [{ host: "other.test" }, 403],
    [{ host: "localhost.other.test" }, 403],
    [{ host: "other.test@localhost" }, 403],
    [{ origin: "https://other.test" }, 403],
    [{ origin: "null" }, 403],
    [{ host: "LOCALHOST:1", origin: "http://[::1]:6274" }, 200],
    [{ host: "trial.test", origin: "https://trial.test" }, 200],
  ])("answers the headers %j with %i", async (headers, status) => {
    expect((await post(server.url, INITIALIZE, { ...AUTH, ...headers })).status).toBe(status);
  });

  it("answers 413 to a large body, whether or not its length is declared", async () => {
    const declared = await post(server.url, "x".repeat(10_001), AUTH);
    expect(declared).toMatchObject({ status: 413, text: expect.stringContaining("10000 bytes") });
    const { outgoing, answer } = begin(server.url, AUTH);
    outgoing.write("x".repeat(10_001));
    expect((await answer).status).toBe(413);
    outgoing.destroy();
    expect((await post(server.url, JSON.stringify(INITIALIZE).padEnd(10_000), AUTH)).status).toBe(200);
  });

  it("limits each client's calls, batched ones too, and no other client's", async () => {
    const [first, second] = [await openSession(server.url, AUTH), await openSession(server.url, AUTH)];
    expect(
      (
        await post(
          server.url,
          [1, 2, 3].map((id) => ({ ...CALL, id })),
          first,
        )
      ).status,
    ).toBe(200);
    const refused = await post(server.url, CALL, first);
    expect(refused.status).toBe(429);
    expect(Number(refused.headers["retry-after"])).toBeGreaterThan(30);
    expect((await post(server.url, CALL, second)).status).toBe(200);
  });

  it("answers malformed requests with protocol errors, and goes on", async () => {
    const session = await openSession(server.url, AUTH);
    const codes = [];
    for (const body of [
      "{oops",
      "",
      "null",
      [],
      { id: 1 },
      { ...CALL, method: "no/such" },
      { ...CALL, params: { name: 1 } },
    ]) {
      codes.push(JSON.parse((await post(server.url, body, session)).text).error.code);
    }
    expect(codes).toEqual([-32700, -32700, -32600, -32600, -32600, -32601, -32602]);
    expect((await post(server.url, CALL, AUTH)).status).toBe(400);
    expect((await post(server.url, CALL, { ...session, "content-type": "text/plain" })).status).toBe(415);
    expect(JSON.parse((await post(server.url, CALL, session)).text).result.content).toHaveLength(1);
  });

  it("answers probes without the key, and fails /health while calls cannot be recorded", async () => {
    for (const path of ["/alive", "/startup", "/health"]) expect((await get(path)).status).toBe(200);
    const [file, session] = [join(out, "calls.jsonl"), await openSession(server.url, AUTH)];
    expect(JSON.stringify(recordIn(out))).not.toContain(KEY);
    rmSync(file);
    mkdirSync(file);
    expect((await post(server.url, CALL, session)).status).toBe(200);
    const sick = await get("/health");
    expect(sick.status).toBe(503);
    expect((await sick.json()).checks).toMatchObject({ world: { status: "ok" }, record: { status: "failing" } });
    expect((await get("/alive")).status).toBe(200);
    rmSync(file, { recursive: true });
    await post(server.url, CALL, session);
    expect((await get("/health")).status).toBe(200);
  });

  it("says when its port is taken", async () => {
    const second = await tooltrial(["serve", "compact", "--scenario", SCENARIO, "--http", new URL(server.url).port]);
    expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining("the port is in use") });
  });

  it("finishes the call in flight on SIGTERM, exits 0, and has never logged the key", async () => {
    const { outgoing, answer } = begin(server.url, {
      ...(await openSession(server.url, AUTH)),
      expect: "100-continue",
    });
    await once(outgoing, "continue");
    server.child.kill("SIGTERM");
    await server.logged("stopping");
    outgoing.end(JSON.stringify(CALL));
    expect(JSON.parse((await answer).text).result.content[0].text).toContain("incidents");
    const { code, stdout, stderr } = await server.done;
    expect([code, stdout]).toEqual([0, ""]);
    expect(stderr).not.toContain(KEY.slice(1));
  });
});

it("limits open sessions, and frees one that is ended", async () => {
  const { url } = await startHttp(["--max-sessions", "1"]);
  expect((await post(url, INITIALIZE, { accept: "text/html" })).status).toBe(406);
  const session = await openSession(url);
  expect(await post(url, INITIALIZE)).toMatchObject({ status: 503, headers: { "retry-after": expect.any(String) } });
  await expect(connect("v2 on the 2026 protocol", url)).rejects.toThrow();
  expect((await fetch(url, { method: "DELETE", headers: session })).status).toBe(200);
  expect((await post(url, CALL, session)).status).toBe(404);
  await connect("v2 on the 2026 protocol", url);
});

it("forgets an idle session, and gives up on a body that does not arrive", async () => {
  const { url } = await startHttp(["--idle-timeout", "100ms", "--call-timeout", "1s"]);
  const session = await openSession(url);
  await sleep(150);
  expect((await post(url, CALL, session)).status).toBe(404);
  const { outgoing, answer } = begin(url);
  outgoing.write("{");
  expect((await answer).status).toBe(408);
});

it("refuses an address that is not loopback without a key", async () => {
  // With --print-config nothing is bound, whatever the outcome.
  const args = ["serve", "compact", "--scenario", SCENARIO, "--http", "8123", "--host", "0.0.0.0", "--print-config"];
  const refused = await tooltrial(args, { env: { TOOLTRIAL_SERVE_KEY: "" } });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("TOOLTRIAL_SERVE_KEY") });
});
