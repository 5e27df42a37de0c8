import { afterEach, describe, expect, test, vi } from "vitest";
import { ollamaHost } from "../../src/model/ollama/library.js";
import { openModel } from "../../src/model/open.js";
import { countGenericTokens } from "../../src/model/tokenizer.js";
import type { Message } from "../../src/model/types.js";
import { offerWarnings } from "../../src/run/offer-warnings.js";
import { tempFolder } from "../support/cli.js";
import { type FakeReply, fakeOpenAi } from "../support/fake-openai.js";
import { loopback } from "../support/loopback.js";
import { play, WANTS_CALL } from "./episodes.js";
import {
  after,
  ask,
  closedLater,
  GEMMA,
  inTurn,
  modelAt,
  OPENING,
  onOllama,
  onOpenAi,
  QWEN,
  settingsWith,
} from "./support.js";

const failing = (status: number, error: unknown = "no", headers = {}) => ({ status, body: { error }, headers });
const stops = (text: string) => ({ name: "ModelError", fatal: true, message: expect.stringContaining(text) });
const CALL = { name: "find_book", arguments: { title: "Emma" } };
afterEach(() => vi.unstubAllEnvs());

describe("retries", () => {
  test.each<FakeReply>([
    ...[408, 429, 500, 502, 503].map((status) => failing(status)),
    { fail: "reset" },
    { fail: "hang" },
    failing(200, { code: 502, message: "the provider failed" }),
    ...["abort", "insufficient_system_resource"].map((finish) => ({ text: "I will", finish })),
  ])("%j is retried with the same request", async (failure) => {
    const { model, server } = await onOpenAi(inTurn<FakeReply>(failure, "fine"), { timeoutMs: 1000 });
    expect((await model.complete(ask())).text).toBe("fine");
    expect(server.requests).toEqual([server.requests[0], server.requests[0]]);
  });

  test.each<[FakeReply, boolean, string]>([
    [failing(400), false, "answered 400"],
    [failing(400, "Failed to parse JSON body"), false, "answered 400"],
    [{ status: 200, body: "<html>" }, false, "not JSON"],
    [failing(401), true, "OPENAI_API_KEY"],
    [failing(404), true, "name"],
    [failing(429, { message: "no money", code: "insufficient_quota" }), true, "billing"],
    [failing(429, "later", { "retry-after": "3600" }), true, "wait 3600 s"],
    [failing(500, "model requires more system memory"), true, "smaller model"],
    [failing(307, "moved", { location: "/elsewhere" }), true, "redirects"],
  ])("%j is not", async (failure, fatal, text) => {
    const { model, server } = await onOpenAi(() => failure);
    await expect(model.complete(ask())).rejects.toMatchObject({ ...stops(text), fatal });
    expect(server.requests).toHaveLength(1);
  });

  async function waitsAfter(failures: (() => FakeReply)[]) {
    const times: number[] = [];
    const { model } = await onOpenAi(() => failures[times.push(Date.now()) - 1]?.() ?? "fine");
    await model.complete(ask());
    return times.slice(1).map((time, index) => time - Number(times[index]));
  }

  test.each([
    ["seconds", () => ({ "retry-after": "0.5" })],
    ["milliseconds", () => ({ "retry-after-ms": "500" })],
    ["a date", () => ({ "retry-after": new Date(Date.now() + 1500).toUTCString() })],
  ])("Retry-After in %s is waited for", async (_, headers) => {
    expect((await waitsAfter([() => failing(429, "slow down", headers())]))[0]).toBeGreaterThanOrEqual(490);
  });

  test("without it, the wait doubles", async () => {
    const waits = await waitsAfter(Array(3).fill(() => failing(503)));
    expect(waits.map((wait, index) => wait >= 70 * 2 ** index)).toEqual([true, true, true]);
  });

  test("they end, and five failed requests in a row stop the run", async () => {
    const { model, server } = await onOpenAi(() => failing(503, "busy", { "retry-after": "0" }));
    const fatal = [];
    for (let request = 0; request < 5; request++) fatal.push(await model.complete(ask()).catch((error) => error.fatal));
    expect([fatal, server.requests.length]).toEqual([[false, false, false, false, true], 40]);
  });

  test.each<FakeReply>([{ fail: "hang" }, failing(429, "later", { "retry-after": "100" })])(
    "Ctrl-C ends the wait after %j",
    async (failure) => {
      const { model } = await onOpenAi(() => failure, { timeoutMs: 600_000 });
      await expect(model.complete(ask({ signal: AbortSignal.timeout(100) }))).rejects.toMatchObject({
        name: "TimeoutError",
      });
    },
  );

  test("a server that restarts is waited for, and one that stays down stops the run", async () => {
    const { model, server } = await onOpenAi(() => "first");
    await server.close();
    const reply = model.complete(ask());
    await new Promise((resolve) => setTimeout(resolve, 150));
    const restarted = await fakeOpenAi(() => "second", { port: Number(new URL(server.url).port) });
    expect((await reply).text).toBe("second");
    await restarted.close();
    await expect(model.complete(ask())).rejects.toMatchObject(stops("Start it"));
  });
});

describe("opening", () => {
  test.each([
    [`ollama:${QWEN}`, "/api/tags"],
    ["openai:fake", "/v1/models"],
    ["openai:fake", "/v1/chat/completions"],
  ])("Ctrl-C ends the opening of %s while %s is silent", async (spec, silent) => {
    const interrupt = new AbortController();
    const server = await loopback(({ path }) => {
      if (path !== silent) return failing(404);
      interrupt.abort();
      return { fail: "hang" };
    });
    const opening = modelAt(spec, closedLater(server).origin, { timeoutMs: 600_000, signal: interrupt.signal });
    await expect(opening).rejects.toMatchObject({ name: "AbortError" });
  });

  test.each([
    ["openai:fake", "llama-server -m"],
    [`ollama:${QWEN}`, "ollama serve"],
  ])("%s on a server that is down says how to start it", async (spec, advice) => {
    const server = await fakeOpenAi(() => "");
    await server.close();
    await expect(modelAt(spec, server.url)).rejects.toMatchObject(stops(advice));
  });

  test("a wrong key stops it before any request, and is not repeated", async () => {
    const server = closedLater(await fakeOpenAi(() => "fine", { key: "sk-right" }));
    vi.stubEnv("OPENAI_API_KEY", "sk-wrong");
    const error = await modelAt("openai:fake", server.url).catch((error) => error);
    expect(error).toMatchObject(stops("Check OPENAI_API_KEY"));
    expect([error.message.includes("sk-wrong"), server.probes]).toEqual([false, []]);
    vi.stubEnv("OPENAI_API_KEY", "sk-right");
    expect((await (await modelAt("openai:fake", server.url)).model.complete(ask())).text).toBe("fine");
  });

  test("a wrong model name gets the nearest one", async () => {
    await expect(onOllama("gemma3:27m", () => "")).rejects.toThrow(`Did you mean "${GEMMA}"? To get it: ollama pull`);
  });

  test.each([
    ["olama:gemma3:4b", '"ollama:gemma3:4b"'],
    ["gemma3:4b", '"ollama:gemma3:4b"'],
    ["models/a.gguf", '"gguf:models/a.gguf"'],
    ["referense", '"reference"'],
    ["gguf:no-such.gguf", "no such model file"],
    ["gguf:package.json", "not a GGUF model"],
    ["openai:gpt", "needs its server's address"],
  ])("%s is bad input", async (spec, text) => {
    vi.stubEnv("OPENAI_BASE_URL", "");
    const expected = { name: "InputError", message: expect.stringContaining(text) };
    await expect(openModel(spec, settingsWith({}), () => {})).rejects.toMatchObject(expected);
  });

  test.each([
    ["", "http://127.0.0.1:11434"],
    [":1234", "http://127.0.0.1:1234"],
    ["0.0.0.0", "http://127.0.0.1:11434"],
    ["::1", "http://[::1]:11434"],
    ["https://models.example/ollama/", "https://models.example/ollama"],
    ["http://models.example:1/v1", "http://models.example:1"],
  ])("OLLAMA_HOST=%s is read as %s", (given, url) => {
    vi.stubEnv("OLLAMA_HOST", given);
    expect(ollamaHost()).toBe(url);
  });

  test.each([
    [undefined, "native"],
    ["dropped", "prompted"],
  ] as const)("a dry run sends no request, and goes by the last trial: tools %s", async (tools, callMode) => {
    const server = closedLater(await fakeOpenAi(() => "", { tools }));
    const settings = { cache: true, cacheDir: tempFolder() };
    const dry = (changes = {}) => modelAt("openai:fake", server.url, { ...settings, dryRun: true, ...changes });
    await expect(dry()).rejects.toThrow("--calls");
    await dry({ calls: "native" });
    expect(server.probes).toEqual([]);
    await modelAt("openai:fake", server.url, settings);
    server.probes.length = 0;
    expect([(await dry()).model.identity.callMode, server.probes]).toEqual([callMode, []]);
  });
});

describe("nothing is lost unnoticed", () => {
  test.each([
    [500, "from the start"],
    [500, "later"],
    [400, "later"],
  ])("a /tokenize that answers %i %s costs only the exact split", async (status, when) => {
    const failure = failing(status, "no", { "retry-after": "0" });
    const tokenize = (content: string) => (when === "later" && content === "a" ? undefined : failure);
    const replies = () => inTurn<FakeReply>({ calls: [CALL] }, "Yes.");
    const sound = await play((await onOpenAi(replies(), {}, { props: {} })).model);
    const episode = await play((await onOpenAi(replies(), {}, { props: {}, tokenize })).model);
    expect(episode).toMatchObject({
      solved: true,
      tokens: { total: sound.tokens.total, totalEstimated: false, splitEstimated: true },
    });
  });

  test("a server that has come to drop the tools since the last run stops this one", async () => {
    const settings = { cache: true, cacheDir: tempFolder() };
    const { server } = await onOpenAi(() => "", settings);
    await server.close();
    closedLater(await fakeOpenAi(() => "", { tools: "dropped", port: Number(new URL(server.url).port) }));
    const { model } = await modelAt("openai:fake", server.url, settings);
    await expect(model.complete(ask())).rejects.toMatchObject(stops("can no longer make native calls"));
  });

  // From just past the window, where the cut count still grows, to far past it.
  test.each([4100, 6000, 40_000].flatMap((words) => [[words, false] as const, [words, true] as const]))(
    "a result of %i words overflows 4,096 tokens; the server cuts silently: %s",
    async (words, alwaysTruncates) => {
      const replies = inTurn(JSON.stringify(CALL), "Yes.");
      const { model } = await onOllama(GEMMA, replies, { contextSize: 4096 }, { alwaysTruncates });
      const episode = await play(model, WANTS_CALL, { result: "the ".repeat(words) });
      expect(episode).toMatchObject({ ending: "context_overflow", steps: 1 });
    },
  );

  test.each(["the ", "1,", "internationalisation ", "-", " ", "語", '{"at":"09:30"}\n'])(
    "a long result of %j that fits is not taken for one that was cut",
    async (unit) => {
      const counted = (request: { messages: { content: string }[] }) => ({
        status: 200,
        body: {
          choices: [{ message: { content: JSON.stringify(CALL) } }],
          usage: { prompt_tokens: countGenericTokens(request.messages.map(({ content }) => content).join("\n")) },
        },
      });
      const { model } = await onOpenAi(counted, { calls: "prompted", contextSize: 65_536 });
      const opening = [OPENING[0], { role: "user", text: "word ".repeat(1200) }] as Message[];
      const first = await model.complete(ask({ messages: opening }));
      expect((await model.complete(after(first, unit.repeat(2000), opening))).stop).toBe("done");
    },
  );

  test("a small window, an old Ollama and definitions that fill the context are warned of", async () => {
    const small = await onOpenAi(
      () => "",
      {},
      { props: { model_path: "/m/fake.gguf", default_generation_settings: { n_ctx: 2048 } } },
    );
    expect(small.warnings).toEqual([expect.stringContaining("--context-size 2048")]);
    const wordy = [{ name: "a", description: "word ".repeat(2000), inputSchema: { type: "object" } }];
    expect(offerWarnings(small.model, [{ toolset: { name: "wordy" }, tools: wordy }])).toEqual([
      expect.stringContaining("of a context of 2048"),
    ]);
    expect((await onOllama(QWEN, () => "", {}, { version: "0.9.6" })).warnings).toEqual([
      expect.stringContaining("Update it"),
    ]);
  });

  test("a call's foreign fields go back with it", async () => {
    const signed = { id: "", function: { ...CALL, arguments: "{}" }, extra_content: { signature: "s" } };
    const message = { reasoning_details: ["r"], tool_calls: [signed] };
    const { model, server } = await onOpenAi(
      inTurn<FakeReply>({ status: 200, body: { choices: [{ message }] } }, "Yes."),
    );
    await play(model);
    const expected = { reasoning_details: ["r"], tool_calls: [{ extra_content: { signature: "s" } }] };
    expect(server.requests[1]?.messages[2]).toMatchObject(expected);
  });

  test("a name that model APIs refuse is changed for the model alone", async () => {
    const { model, server } = await onOpenAi(() => ({ calls: [{ name: "books_find" }] }));
    const { calls } = await model.complete(ask({ tools: [{ name: "books.find", inputSchema: { type: "object" } }] }));
    expect([server.requests[0]?.tools?.[0]?.function.name, calls[0]?.name]).toEqual(["books_find", "books.find"]);
  });
});
