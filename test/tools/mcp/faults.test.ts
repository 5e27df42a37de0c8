import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { argumentProblem } from "../../../src/tools/mcp/schema.js";
import {
  calling,
  episodeOf,
  expecting,
  fakeModel,
  open,
  project,
  reader,
  scripted,
  takes,
  texts,
  writer,
} from "./support.js";

const TRANSPORTS = ["stdio", "http", "sse"];
const names = ({ tools }: { tools: { name: string }[] }) => tools.map(({ name }) => name);
const said = (text: string) => [{ type: "text", text }];

describe("a failed call", () => {
  test("reaches the model as an error, and is counted apart from protocol and transport errors", async () => {
    const { server } = scripted({
      tools: [reader("logs"), reader("broken"), reader("fine")],
      calls: { logs: { result: { isError: true, content: said("no such service: cart") } }, broken: { error: "boom" } },
    });
    const model = await fakeModel(calling(["logs"], ["broken"], ["fine"]));
    const { code, stdout, episodes } = await project({ server }, expecting("fine")).run(model.flags);
    expect(code).toBe(0);
    expect(model.requests[1].messages.at(-1)?.content).toMatch(/error.*no such service: cart/is);
    expect(episodes[0].ending).toBe("answered");
    expect(episodes[0].calls.map(({ outcome, protocolError }) => [outcome, protocolError])).toEqual([
      ["tool_error", undefined],
      ["tool_error", true],
      ["ok", undefined],
    ]);
    expect(stdout).toMatch(/tool.error/);
    expect(stdout).toContain("JSON-RPC error: 1 call");
  });

  test("shows its own text although its payload breaks the output schema", async () => {
    const outputSchema = { type: "object", required: ["replicas"] };
    const { server } = scripted({
      tools: [reader("scale", { outputSchema }), reader("status", { outputSchema })],
      calls: {
        scale: { result: { isError: true, content: said("quota exceeded"), structuredContent: { code: 429 } } },
        status: { result: { content: said("fine"), structuredContent: { code: 200 } } },
      },
    });
    const provider = await open({ server });
    expect(await episodeOf(provider, [["scale"], ["status"]])).toEqual([
      { text: "quota exceeded", isError: true },
      { text: "fine", isError: false },
    ]);
    expect(provider.warnings.filter((warning) => warning.includes("outputSchema"))).toEqual([
      expect.stringMatching(/"status" breaks its outputSchema.*"replicas"/),
    ]);
  });
});

describe("the time limit", () => {
  test.each(TRANSPORTS)("cancels a slow call over %s, and never repeats it", async (transport) => {
    const slow = scripted({
      tools: [writer("slow"), writer("endless")],
      calls: { slow: { delay: 300 }, endless: { progress: true } },
    });
    const fields = { server: await slow.over(transport), allow: "all" };
    const hasty = await open(fields, { toolTimeoutMs: 100 });
    await expect(episodeOf(hasty, [["slow"]])).rejects.toThrow(/timed out after 100 ms.*--tool-timeout/);
    await expect.poll(() => slow.heard("notifications/cancelled")).toHaveLength(1);
    expect(slow.heard("tools/call")).toHaveLength(1);
    await expect(episodeOf(hasty, [["endless"]])).rejects.toThrow(/timed out/);
    expect(texts(await episodeOf(await open(fields), [["slow"]]))).toEqual(["slow ran"]);
  });

  test("comes from --tool-timeout, and a call that meets it is no mistake of the model's", async () => {
    const { server } = scripted({ tools: [reader("slow")], calls: { slow: { hang: true } } });
    const { code, episodes } = await project({ server }, expecting("slow")).run([
      "--model",
      "reference",
      "--tool-timeout",
      "100ms",
    ]);
    expect(code).toBe(4);
    expect(episodes).toMatchObject([{ ending: "error", error: expect.stringContaining("after 100 ms") }]);
  });

  test("holds for a server that never answers its handshake, and names output that may be the cause", async () => {
    const mute = scripted({ silent: true, stdout: "Password: " });
    await expect(open({ server: mute.server }, { toolTimeoutMs: 100 })).rejects.toThrow(
      /timed out.*Stray output.*Password:/s,
    );
    expect(mute.alive()).toEqual([]);
  });
});

describe("with no working server, a run stops before the model is asked", () => {
  test.each([
    ["no such command", { command: "no-such-mcp-server" }, /no-such-mcp-server.*no such command/],
    [
      "an early exit",
      scripted({ stderr: "DB_URL is not set", exit: 3 }).server,
      /scripted\.mjs.*code 3.*DB_URL is not set/s,
    ],
    ["no tools", scripted({ tools: [] }).server, /scripted\.mjs.*offers no tools/],
  ])("%s", async (_, server, message) => {
    const model = await fakeModel(() => "Hello.");
    const user = project({ server }, expecting("logs"));
    const { code, stdout, stderr } = await user.run(model.flags);
    expect(stderr).toMatch(message);
    expect([code, stdout, model.requests, model.probes]).toEqual([4, "", [], []]);
    expect(existsSync(join(user.cwd, "results"))).toBe(false);
  });

  test.each([
    [401, /refused access \(HTTP 401\)\. Check "headers"/],
    [404, /HTTP 404/],
    [500, /HTTP 500/],
    [200, /could not be reached/],
  ])("a web server that answers %i", async (status, message) => {
    const server = await scripted({ refuse: { status, body: "<html>" } }).over("http");
    await expect(open({ server })).rejects.toThrow(message);
  });
});

describe("the list of tools", () => {
  test("has every page, since an empty cursor is a cursor", async () => {
    const pages = [
      { tools: [reader("get_logs")], nextCursor: "" },
      { tools: [], nextCursor: "2" },
      { tools: [reader("rollback")], nextCursor: null },
    ];
    expect(names(await open({ server: scripted({ pages }).server }))).toEqual(["get_logs", "rollback"]);
  });

  test("ends at a cursor that does not advance, with one copy of each tool", async () => {
    const stuck = scripted({ pages: [{ tools: [reader("get_logs")], nextCursor: "p2" }] });
    const provider = await open({ server: stuck.server });
    expect(names(provider)).toEqual(["get_logs"]);
    expect(provider.warnings.join()).toContain("same cursor twice");
    expect(stuck.heard("tools/list")).toHaveLength(2);
  });

  test("is refused when new cursors never end", async () => {
    await expect(open({ server: scripted({ endless: true }).server })).rejects.toThrow(/limit of 1000 pages/);
  });

  test("keeps the sound tools beside malformed ones, and names each defect", async () => {
    const tools = [
      reader("get_logs"),
      reader("find", { inputSchema: { anyOf: [{ type: "object" }] } }),
      { name: "bare" },
      null,
      reader("odd", { description: null, outputSchema: [] }),
    ];
    const provider = await open({ server: scripted({ tools }).server });
    expect(names(provider)).toEqual(["get_logs", "odd"]);
    for (const defect of ['"find".*type: "object"', '"bare".*missing', "no name", 'description of tool "odd"']) {
      expect(provider.warnings).toContainEqual(expect.stringMatching(`${defect}.*Strict clients lose every tool`));
    }
  });
});

describe("what a model API is sent", () => {
  const long = "x".repeat(69);
  const tail = takes({ lines: { type: ["integer", "null"] }, extra: true });
  const page = takes({ level: { $ref: "#/$defs/Level" } }, { $defs: { Level: { enum: ["low", "high"] } } });

  test("holds each schema whole, and calls are checked against it", async () => {
    const mine = scripted({ tools: [reader("tail", tail), reader("page", page), reader("list_alerts")] });
    const model = await fakeModel(
      calling(
        ["tail", { lines: null, extra: [1] }],
        ["tail", { lines: "5" }],
        ["page", { level: "low" }],
        ["page", { level: "mid" }],
        ["list_alerts"],
      ),
    );
    const { episodes } = await project({ server: mine.server }, expecting("tail")).run(model.flags);
    expect(model.requests[0].tools?.map((tool) => tool.function.parameters)).toEqual([
      tail.inputSchema,
      page.inputSchema,
      { type: "object", properties: {} },
    ]);
    expect(episodes[0].calls.map(({ outcome }) => outcome)).toEqual([
      "ok",
      "invalid_arguments",
      "ok",
      "invalid_arguments",
      "ok",
    ]);
    expect(mine.heard("tools/call").at(-1).params).toEqual({ name: "list_alerts", arguments: {} });
  });

  test("stops the run, with no score, when the API refuses it", async () => {
    const { server } = scripted({ tools: [reader("list_alerts")] });
    const model = await fakeModel(() => ({ status: 400, body: { error: { message: "Invalid schema for function" } } }));
    const { code, stdout, stderr, episodes } = await project({ server }, expecting("list_alerts")).run(model.flags);
    expect([code, stdout, episodes]).toEqual([4, "", []]);
    expect(stderr).toContain("Invalid schema for function");
  });

  test("has legal, distinct names, while calls are made and graded by the server's own", async () => {
    const own = ["logs.search", "logs_search", `${long}a`, `${long}b`];
    const mine = scripted({ tools: own.map((name) => reader(name)) });
    const model = await fakeModel(({ messages, tools = [] }) =>
      messages.at(-1)?.role === "tool" ? "Done." : { calls: tools.map((tool) => ({ name: tool.function.name })) },
    );
    const { stderr, episodes } = await project({ server: mine.server }, expecting("logs.search")).run(model.flags);
    const sent = model.requests[0].tools?.map((tool) => tool.function.name) ?? [];
    expect(new Set(sent.filter((name) => /^[\w-]{1,64}$/.test(name))).size).toBe(4);
    expect(mine.heard("tools/call").map(({ params }) => params.name)).toEqual(own);
    expect(episodes).toMatchObject([{ solved: true, calls: own.map((tool) => ({ tool })) }]);
    expect(stderr).toContain(`"logs.search" as "${sent[0]}"`);
  });

  test.each([
    ["a reference to itself", { $ref: "#" }, { n: "x" }],
    ["a reference to nothing", { $ref: "#/$defs/Gone" }, 1],
    ["a reference with a broken escape", { $ref: "#/$defs/100%" }, 1],
    ["a reference to another document", { $ref: "other.json" }, 1],
    ["a pattern of another language", { type: "string", pattern: "(?P<a>x)" }, "y"],
    ["a type that does not exist", { type: "int" }, 1],
    ["a draft-04 bound", { type: "number", minimum: 0, exclusiveMinimum: true }, 1],
    ["an empty enum", { enum: [] }, undefined],
    ["a schema that is null", null, 1],
    ["items that are a type's name", { type: "array", items: "string" }, ["y"]],
    ["a bound that is text", { type: "string", maxLength: "5" }, "y"],
  ])("%s leaves the other arguments checked", (_, odd, value) => {
    const { inputSchema } = takes({ odd, n: { type: "string" } });
    expect(argumentProblem(inputSchema, { odd: value, n: "x" })).toBeUndefined();
    expect(argumentProblem(inputSchema, { n: 1 })).toBe('"n" must be string');
  });
});

test("every kind of result reaches the model as text, and structured content only once", async () => {
  const cases: [object, string][] = [
    [{ content: [], structuredContent: { errorRate: 0.31 } }, '{"errorRate":0.31}'],
    [{ content: said("31%"), structuredContent: { errorRate: 0.31 } }, "31%"],
    [{ content: [] }, "(no output)"],
    [{}, "(no output)"],
    [{ content: "plain" }, "plain"],
    [{ content: [{ type: "image", data: "not base64", mimeType: "image/png" }] }, "[image: image/png]"],
    [
      { content: [{ type: "resource", resource: { uri: "file:a", text: "inside" } }, { type: "new" }] },
      "inside\n[new]",
    ],
  ];
  const { server } = scripted({
    tools: [...cases.map((_, index) => reader(`t${index}`)), reader("huge")],
    calls: {
      ...Object.fromEntries(cases.map(([result], index) => [`t${index}`, { result }])),
      huge: { text: "é", times: 200_005 },
    },
  });
  const provider = await open({ server });
  expect(
    texts(
      await episodeOf(
        provider,
        cases.map((_, index) => [`t${index}`]),
      ),
    ),
  ).toEqual(cases.map(([, text]) => text));
  expect(provider.warnings).toEqual([expect.stringMatching(/"t0" returns structuredContent with no text/)]);
  expect(texts(await episodeOf(provider, [["huge"]]))).toEqual([`${"é".repeat(200_000)}\n[cut: 5 more characters]`]);
});

test.each(["stdio", "http"])("a message over the limit fails its call over %s", async (transport) => {
  const script = { tools: [reader("a")], calls: { a: { text: "x", times: 33 * 1024 * 1024 } } };
  await expect(episodeOf(await open({ server: await scripted(script).over(transport) }), [["a"]])).rejects.toThrow(
    /32 MiB/,
  );
});

describe("stray output", () => {
  test("on a line of its own is skipped, with one warning", async () => {
    const { server } = scripted({
      tools: [reader("a")],
      stdout: 'warming up\n{"level":"info"}\n',
      calls: { a: { stdout: "more\n" } },
    });
    const provider = await open({ server });
    expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["a ran"]);
    expect(provider.warnings).toEqual([expect.stringContaining('"warming up"')]);
  });

  test("that runs into a reply is named as the cause, at once", async () => {
    const { server } = scripted({ tools: [reader("a")], calls: { a: { stdout: "working..." } } });
    await expect(episodeOf(await open({ server }), [["a"]])).rejects.toThrow(/stray output on stdout, "working\.\.\."/);
  });

  test("on stderr never stalls the server", async () => {
    const { server } = scripted({ tools: [reader("a")], calls: { a: { stderr: "log line\n", times: 300_000 } } });
    expect(texts(await episodeOf(await open({ server }), [["a"]]))).toEqual(["a ran"]);
  });
});

describe("a session", () => {
  const counter = { tools: [writer("bump")], calls: { bump: { count: 1 } } };

  test.each(TRANSPORTS)("lasts one whole episode over %s", async (transport) => {
    const provider = await open({ server: await scripted(counter).over(transport), allow: ["bump"] });
    const twice = async () => texts(await episodeOf(provider, [["bump"], ["bump"]]));
    expect([await twice(), ...(await Promise.all([twice(), twice()]))]).toEqual(Array(3).fill(["1", "2"]));
  });

  test.each(["http", "sse"])("that is lost over %s fails its episode only", async (transport) => {
    const server = await scripted({ ...counter, loseFirstSessionAtCall: 2 }).over(transport);
    const model = await fakeModel(calling(["bump"], ["bump"]));
    const { code, episodes } = await project({ server, allow: "all" }, expecting("bump")).run([
      ...model.flags,
      "--seeds",
      "2",
    ]);
    expect(code).toBe(4);
    expect(episodes.map(({ ending }) => ending)).toEqual(["error", "answered"]);
    expect(texts(episodes[1].transcript.filter(({ role }) => role === "tool"))).toEqual(["1", "2"]);
  });

  test("whose reply ends with no answer fails at once", async () => {
    const server = await scripted({ tools: [reader("a")], calls: { a: { hangUp: true } } }).over("http");
    await expect(episodeOf(await open({ server }, { toolTimeoutMs: 8000 }), [["a"]])).rejects.toThrow(
      /without an answer/,
    );
  });

  test("on a shared server that crashes is replaced for the next episode", async () => {
    const mine = scripted({
      tools: [reader("a"), reader("crash")],
      calls: { crash: { stderr: "out of memory", exit: 9 } },
    });
    const provider = await open({ server: mine.server });
    await expect(episodeOf(provider, [["crash"]])).rejects.toThrow(
      /call to crash: it exited with code 9.*out of memory/s,
    );
    expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["a ran"]);
    expect(mine.heard("start")).toHaveLength(2);
  });
});
