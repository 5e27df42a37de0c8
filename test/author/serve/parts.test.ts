import { SpanStatusCode, trace } from "@opentelemetry/api";
import fc from "fast-check";
import { expect, it } from "vitest";
import { openBackend } from "../../../src/author/serve/backend.js";
import { serviceForClient } from "../../../src/author/serve/client.js";
import { loadContent } from "../../../src/author/serve/content.js";
import { checkAccess } from "../../../src/author/serve/guards.js";
import { serveOverHttp } from "../../../src/author/serve/http.js";
import { createSessions } from "../../../src/author/serve/sessions.js";
import { INITIALIZE, post, SCENARIO } from "./support.js";

const LIMITS = { maxSessions: 2, idleTimeoutMs: 1000, callsPerMinute: 5 };
const quiet = () => {};
const backend = openBackend(
  loadContent({ toolset: "compact", scenario: SCENARIO, seed: 1 }),
  { callTimeoutMs: 10_000 },
  quiet,
);

it.each(["0.0.0.0", "::", "", "192.0.2.1", "127.0.0.1.example", "localhost.example"])("wants a key for %j", (host) => {
  expect(() => checkAccess({ host, allowHosts: [] })).toThrow(/TOOLTRIAL_SERVE_KEY/);
  expect(() => checkAccess({ host, key: "k", allowHosts: [] })).not.toThrow();
});

it.each(["127.0.0.1", "127.3.2.1", "::1", "localhost"])("wants no key for %s", (host) => {
  expect(() => checkAccess({ host, allowHosts: [] })).not.toThrow();
});

it("takes no call before it is warm, and says so at /startup", async () => {
  let finishWarming = quiet;
  let clients = 0;
  const cold = {
    ...backend,
    warm: () =>
      new Promise<void>((resolve) => {
        finishWarming = resolve;
      }),
    connect() {
      clients++;
      return backend.connect();
    },
  };
  const settings = { ...LIMITS, host: "127.0.0.1", port: 0, allowHosts: [], maxBodyBytes: 1e4, callTimeoutMs: 10_000 };
  const { url, stop } = await serveOverHttp(cold, settings, quiet);
  const probes = () =>
    Promise.all(["/alive", "/startup", "/health"].map(async (path) => (await fetch(new URL(path, url))).status));
  const early = post(url, INITIALIZE);
  for (let round = 0; round < 3; round++) expect(await probes()).toEqual([200, 503, 503]);
  expect(clients).toBe(0);
  finishWarming();
  expect((await early).status).toBe(200);
  expect(await probes()).toEqual([200, 200, 200]);
  await stop();
});

it("stops a call that runs too long, keeps a failure's cause from the client, and goes on", () => {
  const seen = [];
  const call = (name: string) => {
    while (name === "spin");
    if (name === "throw") throw new Error("the cause is disk_full");
    return { content: [] };
  };
  const options = { tools: [], callTimeoutMs: 300, onCall: ({ scored }) => seen.push([scored.outcome, scored.reason]) };
  const service = serviceForClient({ name: "s", tools: [], call }, options);
  expect(service.call("spin", {})).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining("300 ms") }],
  });
  expect(service.call("throw", {})).toEqual({ isError: true, content: [{ type: "text", text: "The tool failed." }] });
  expect(seen[1]).toEqual(["tool_error", "the cause is disk_full"]);
  expect(service.call("quick", {})).toEqual({ content: [] });
});

it("gives each call a span once a tracer is registered", () => {
  const spans = [];
  const startSpan = (name: string, { attributes }) => {
    const span = { name, ...attributes };
    return {
      setAttribute: (key: string, value: string) => Object.assign(span, { [key]: value }),
      setStatus: (status: object) => Object.assign(span, status),
      end: () => spans.push(span),
    };
  };
  trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) } as never);
  const { service } = backend.connect();
  service.call("list_open_incidents", {});
  service.call("query_logs", {});
  trace.disable();
  expect(spans).toMatchObject([
    { name: "tools/call list_open_incidents", "tooltrial.outcome": "ok" },
    { "gen_ai.tool.name": "query_logs", "tooltrial.outcome": "invalid_arguments", code: SpanStatusCode.ERROR },
  ]);
});

it("never sends a report, whatever the arguments", () => {
  const { service } = backend.connect();
  const args = fc.dictionary(
    fc.constantFrom("server_id", "incident_id", "start", "_meta"),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const property = fc.property(fc.constantFrom(...backend.tools, "other"), args, (name, given) => {
    const { content, isError: _isError, ...rest } = service.call(name, given);
    expect(rest).toEqual({});
    expect(content[0].text).not.toBe("The tool failed.");
  });
  fc.assert(property, { seed: 1 });
});

it("admits a call exactly when the last minute has room, and Retry-After is long enough", () => {
  const property = fc.property(fc.array(fc.nat(25_000), { minLength: 20, maxLength: 60 }), (gaps) => {
    let time = 0;
    const sessions = createSessions(LIMITS, () => time);
    const session = { state: undefined, usedAt: 0, recentCalls: [] };
    const admitted: number[] = [];
    const usedAt = (moment: number) => admitted.filter((at) => at > moment - 60_000).length;
    for (const gap of gaps) {
      time += gap;
      const refusal = sessions.admit(session, 1);
      expect(refusal === undefined).toBe(usedAt(time) < 5);
      if (refusal === undefined) admitted.push(time);
      else expect(usedAt(time + Number(refusal.headers?.["retry-after"]) * 1000)).toBeLessThan(5);
    }
  });
  fc.assert(property, { seed: 1 });
});

it("keeps a session that is in use, and drops one that is idle", () => {
  let time = 0;
  const sessions = createSessions(LIMITS, () => time);
  for (const key of ["used", "idle"]) sessions.open(key, () => key);
  time = 900;
  sessions.find("used");
  time = 1100;
  expect([sessions.find("used")?.state, sessions.find("idle"), sessions.count()]).toEqual(["used", undefined, 1]);
});
