import { McpServer as OlderServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { McpServer } from "@modelcontextprotocol/server";
import { expect, onTestFinished, test } from "vitest";
import { diff, gate, InputError, inspect, ModelError, probe, report, run, ServerError } from "../../src/index.js";
import { tempFolder } from "../support/cli.js";
import { office, stored, task, wordMatcher } from "./support.js";

const options = (more = {}) => ({
  toolsets: office(),
  scenarios: [task("owner"), task("port")],
  model: wordMatcher(),
  seeds: 1,
  out: tempFolder(),
  cacheDir: tempFolder(),
  ...more,
});

test("a server object, tasks as data and a model object make a run, which is told through onEvent", async () => {
  const events = [];
  const toolsets = [
    { name: "plain", server: office() },
    { name: "vague", extends: "plain", override: { get_port: { description: "Does a thing." } } },
  ];
  const { folder, summary } = await run(options({ toolsets, concurrency: 3, onEvent: (event) => events.push(event) }));
  expect(summary.arms.map(({ toolset, solved }) => [toolset, solved.value])).toEqual([
    ["plain", 1],
    ["vague", 0.5],
  ]);
  expect(events[0]).toEqual({ type: "start", folder });
  const told = events.filter(({ type }) => type === "episode");
  expect(told.map(({ done, total }) => `${done}/${total}`)).toEqual(["1/4", "2/4", "3/4", "4/4"]);
  expect(await stored(folder)).toEqual(told.map(({ episode }) => episode));
  expect(told[0].episode.transcript.at(-1).text).toBe("the result of get_owner");
});

test("a function gives each episode a new server, and one object says that it cannot", async () => {
  const counter = () => {
    const server = new McpServer({ name: "counter", version: "1" });
    let count = 0;
    server.registerTool("get_count", { description: "Adds to the count." }, () => ({
      content: [{ type: "text", text: String(++count) }],
    }));
    return server;
  };
  const counts = async (server) => {
    const warnings = [];
    const toolsets = { name: "counter", server, allow: "all" };
    const { folder } = await run(
      options({ toolsets, scenarios: task("count"), seeds: 2, warn: (text) => warnings.push(text) }),
    );
    const results = (await stored(folder)).map(({ transcript }) => transcript.at(-1).text);
    return [results, warnings.some((text) => text.includes("Pass a function"))];
  };
  expect(await counts(counter)).toEqual([["1", "1"], false]);
  expect(await counts(counter())).toEqual([["1", "2"], true]);
});

test("inspect and diff take servers of either SDK, and a snapshot as data", async () => {
  const older = new OlderServer({ name: "older", version: "1" });
  older.registerTool("ping", { description: "Checks the line." }, () => ({ content: [] }));
  expect((await inspect(older)).tools.map(({ name }) => name)).toEqual(["ping"]);
  const snapshot = { tools: [{ name: "pong", inputSchema: { type: "object" } }] };
  expect(await diff(snapshot, older)).toMatchObject({ base: "base", head: "head", breaking: true });
});

test("a scorer has the last word, and its run is not resumed by another", async () => {
  const given = options({ scorer: async ({ scenario }) => ({ solved: scenario === "owner", reason: "too long" }) });
  const { folder } = await run(given);
  expect((await stored(folder)).map(({ solved, unmet }) => [solved, unmet])).toEqual([
    [true, []],
    [false, [{ reason: "too long" }]],
  ]);
  await expect(run({ ...given, scorer: () => true })).rejects.toThrow("the scorer differs");
  await expect(run(options({ scorer: () => "yes" }))).rejects.toThrow("The scorer must return");
});

test("functions of one source do not share a default folder, since they may close over other values", async () => {
  const cwd = process.cwd();
  process.chdir(tempFolder());
  onTestFinished(() => process.chdir(cwd));
  const solved = async (more) => (await run(options({ out: undefined, ...more }))).summary.arms[0].solved.value;
  const model = (inner) => ({ name: "wrapped", chat: (request) => inner(request) });
  expect(await solved({ model: model(wordMatcher().chat) })).toBe(1);
  expect(await solved({ model: model(() => ({ text: null })) })).toBe(0);
  const within = (most) => ({ model: { ...wordMatcher(), digest: "1" }, scorer: ({ steps }) => steps <= most });
  expect([await solved(within(5)), await solved(within(1))]).toEqual([1, 0]);
});

test("a model object's replies are cached only under its digest", async () => {
  for (const [digest, requests] of [
    [undefined, 8],
    ["v1", 4],
  ]) {
    const given = options({ model: { ...wordMatcher(), digest } });
    await run(given);
    await run({ ...given, out: tempFolder() });
    expect(given.model.requests).toHaveLength(requests);
  }
});

test("a model that throws or hangs is an error of the episode, and one that answers nonsense stops the run", async () => {
  const broken = (chat, more) => run(options({ model: { name: "broken", chat }, ...more }));
  expect((await broken(() => Promise.reject(new Error("down")))).errors).toBe(2);
  expect((await broken(() => new Promise(() => {}), { timeout: "50ms" })).errors).toBe(2);
  await expect(broken(() => ({ content: "Hello." }))).rejects.toBeInstanceOf(ModelError);
});

test("faults in objects are errors of the exported classes, which name the object", async () => {
  const wrong = run(options({ scenarios: [task("owner"), { name: "port", promt: "Hello", expect: { calls: [] } }] }));
  await expect(wrong).rejects.toBeInstanceOf(InputError);
  await expect(wrong).rejects.toThrow(/scenarios\[1\].*prompt/);
  await expect(run(options({ model: { name: "mute" } }))).rejects.toThrow("needs a name and a chat function");
  await expect(inspect(() => Promise.reject(new Error("no database")))).rejects.toBeInstanceOf(ServerError);
  await expect(probe({ toolsets: office(), scenarios: task("owner"), model: wordMatcher() })).rejects.toThrow(
    "gives no probabilities",
  );
});

test.each([
  [() => run({ dryRun: true }), 'run has no option "dryRun"'],
  [() => run({ by: "choice" }), 'run has no option "by"'],
  [() => probe({ acceptTokens: 9 }), 'probe has no option "acceptTokens"'],
  [() => run({ toolset: "naive", seed: 1 }), /"toolset".*"toolsets".*\n.*"seed".*"seeds"/],
  [() => gate({ base: "naive", head: "compact", toolsets: "naive" }), 'gate has no option "toolsets"'],
  [() => probe({ seeds: 2 }), 'probe has no option "seeds"'],
  [() => report("run", { bases: "naive" }), 'Did you mean "base"'],
  [() => inspect("naive", { model: "reference" }), 'inspect has no option "model"'],
  [() => gate({ base: "naive", head: "compact", tokensOnly: "false" }), "must be true or false"],
  [() => run("naive"), "as an object"],
])("an unknown option is refused: %#", async (call, message) => {
  await expect(call()).rejects.toThrow(message);
});
