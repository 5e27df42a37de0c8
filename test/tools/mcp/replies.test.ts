import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isStructuredOnly, resultText, withholdsData } from "../../../src/tools/mcp/content.js";
import { rewriteBody } from "../../../src/tools/mcp/rewrite-body.js";
import { loopback } from "../../support/loopback.js";
import { episodeOf, open, reader, scripted, takes, texts } from "./support.js";

const said = (text: string) => [{ type: "text", text }];

describe.each([
  ["stdio", {}],
  ["http", {}],
  ["http", { plainJson: true }],
  ["sse", {}],
])("over %s %j", (transport, style) => {
  const serve = async (script: object) =>
    open({ server: await scripted({ tools: [reader("a")], ...style, ...script }).over(transport) });

  test("a server's long integers reach the model as sent", async () => {
    const provider = await serve({
      tools: [reader("a", takes({ id: { enum: ["#7300000000000000123"] } }))],
      calls: { a: { result: { content: [], structuredContent: { city: "東京", id: "#7300000000000000123" } } } },
    });
    expect(JSON.stringify(provider.tools[0]?.inputSchema)).toContain('"enum":[7300000000000000123]');
    expect(texts(await episodeOf(provider, [["a"]]))).toEqual(['{"city":"東京","id":7300000000000000123}']);
  });

  test.each([
    [{ error: null }, '"error": null'],
    [{ jsonrpc: "1.0" }, 'lacks "jsonrpc": "2.0"'],
    [{ took: 3 }, "keys besides"],
  ])("replies with %j are read, with one warning", async (envelope, defect) => {
    const provider = await serve({ envelope });
    expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["a ran"]);
    expect(provider.warnings).toEqual([expect.stringMatching(`${defect}.*strict clients refuse it`)]);
  });

  test("a reply with no plain meaning fails at once, and says why", async () => {
    await expect(serve({ envelope: { result: "ok" } })).rejects.toThrow(/JSON-RPC: its "result" is not an object/);
    const provider = await serve({ calls: { a: { envelope: { result: null, error: "no such row" } } } });
    await expect(episodeOf(provider, [["a"]])).rejects.toThrow(/JSON-RPC: its "error" is not an object/);
  });
});

test("a log line that has a pending id is no reply", async () => {
  const stdout = [0, 1, 2].map((id) => `{"id":${id},"level":"warn","error":"slow disk"}\n`).join("");
  const provider = await open({ server: scripted({ tools: [reader("a")], calls: { a: { stdout } } }).server });
  expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["a ran"]);
});

test("an event stream is rewritten alike, however it is cut and its lines end", async () => {
  const lines = [": ping", "", "id: 1", "data: é", "data:b", "", "event: x", "data: c", "", ""];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("\n", "\r\n", "\r"), fc.integer({ min: 1, max: 60 }), async (end, size) => {
      const bytes = Buffer.from(lines.join(end));
      const body = new ReadableStream<Uint8Array>({
        start(controller) {
          for (let at = 0; at < bytes.length; at += size) controller.enqueue(bytes.subarray(at, at + size));
          controller.close();
        },
      });
      const text = await new Response(rewriteBody(body, true, (data) => data.toUpperCase())).text();
      expect(text).toBe(": ping\n\nid: 1\ndata: É\ndata: B\n\nevent: x\ndata: C\n\n");
    }),
    { seed: 1, numRuns: 100 },
  );
});

describe("structuredContent", () => {
  const structuredContent = { parcels: [{ code: "K7", depot: "Tromsø", kilos: 1200, late: false }] };
  const json = JSON.stringify(structuredContent);

  test("that a summary hides is warned of", async () => {
    const calls = { a: { result: { content: said("Found 1 parcel."), structuredContent } } };
    const provider = await open({ server: scripted({ tools: [reader("a")], calls }).server });
    expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["Found 1 parcel."]);
    expect(provider.warnings).toEqual([expect.stringMatching(/"a" has data only in structuredContent/)]);
  });

  test.each<[unknown]>([
    [said(json)],
    [said(json.replace("ø", "\\u00f8"))],
    [said("K7 is in Tromsø, weighs 1,200 kg and is on time.")],
    [json],
    [[{ type: "resource", resource: { uri: "parcel:K7", text: json } }]],
  ])("that %j repeats is neither warned of nor sent twice", (content) => {
    const result = { content, structuredContent };
    expect([withholdsData(result), resultText(result).split("K7").length - 1]).toEqual([false, 1]);
  });

  test("beside blank text is all that there is", () => {
    expect(isStructuredOnly({ content: said("\n"), structuredContent })).toBe(true);
  });
});

test("under the 2026 protocol, HTTP leaves out a tool that misuses x-mcp-header", async () => {
  const marked = (header: unknown, type = "string") => ({ type, "x-mcp-header": header });
  const tools = Object.entries({
    sound: { a: marked("Region"), b: { type: "object", properties: { c: marked("Zone", "integer") } } },
    lookalike: { "x-mcp-header": { type: "string" }, b: { default: { "x-mcp-header": "" } } },
    spaced: { a: marked("My Region") },
    empty: { a: marked("") },
    twice: { a: marked("Region"), b: marked("region") },
    fraction: { a: marked("Share", "number") },
    listed: { a: { type: "array", items: marked("Region") } },
  }).map(([name, properties]) => reader(name, takes(properties)));
  const server = await loopback(({ body }) => {
    const { id, method } = body as { id: unknown; method: string };
    const own =
      method === "tools/list" ? { tools } : { supportedVersions: ["2026-07-28"], capabilities: { tools: {} } };
    const result = { resultType: "complete", ttlMs: 0, cacheScope: "private", ...own };
    return { status: 200, body: { jsonrpc: "2.0", id, result } };
  });
  try {
    const provider = await open({ server: { url: server.origin } });
    expect(provider.tools.map(({ name }) => name)).toEqual(["sound", "lookalike"]);
    expect(provider.warnings.filter((text) => /is left out.*x-mcp-header/.test(text))).toHaveLength(5);
  } finally {
    await server.close();
  }
  expect((await open({ server: scripted({ tools }).server })).tools).toHaveLength(tools.length);
});
