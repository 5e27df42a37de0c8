import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { loadContent } from "../../../src/author/serve/content.js";
import { connectInMemory } from "../../../src/tools/mcp/memory.js";
import { simulate } from "../../../src/tools/simulated/service.js";
import { MAIN, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import {
  CALL,
  CLIENTS,
  connect,
  EVIDENCE,
  INITIALIZE,
  recordIn,
  SCENARIO,
  startHttp,
  startService,
} from "./support.js";

const SERVE = ["serve", "compact", "--scenario", SCENARIO];
const { toolset, world } = loadContent({ toolset: "compact", scenario: SCENARIO, seed: 1 });
const service = simulate(toolset, world);

/** Each step uses only what the one before it showed. */
async function investigate(client: Awaited<ReturnType<typeof connect>>) {
  const calls = [];
  const call = async (name: string, args = {}) => {
    const result = await client.callTool({ name, arguments: args });
    calls.push({ name, args, result });
    return result.content[0].text;
  };
  const { incidents } = JSON.parse(await call("list_open_incidents"));
  const { server } = JSON.parse(await call("get_incident_context", { incident_id: incidents[0].id }));
  const logs = await call("query_logs", { server_id: server.id });
  await call("query_logs", { server_id: server.id });
  await call("query_logs", { server_id: 7 });
  await call("query_logs", { server_id: "invented" });
  await call("query_logs", { server_id: server.id, start: "the twelfth of never" });
  await call("read_minds");
  return { calls, logs };
}

describe.each(["stdio", "HTTP"])("over %s", (transport) => {
  const out = tempFolder();
  let target: Parameters<typeof connect>[1] = { command: process.execPath, args: [MAIN, ...SERVE, "--out", out] };
  beforeAll(async () => {
    if (transport === "HTTP") target = (await startHttp(["--out", out])).url;
  });

  it.each(CLIENTS)("%s reaches the evidence, and gets what a run gets less the marks", async (kind) => {
    const client = await connect(kind, target);
    if (kind !== "v1") expect(client.getNegotiatedProtocolVersion()?.slice(0, 4)).toBe(/20\d\d/.exec(kind)?.[0]);
    const { calls, logs } = await investigate(client);
    expect(logs).toContain(EVIDENCE);

    const memory = await connectInMemory(service);
    const { tools } = await client.listTools();
    expect(tools).toEqual(memory.tools.map(({ ownName: _name, readOnly: _readOnly, ...tool }) => tool));
    expect(client.getInstructions()).toBe(memory.instructions);
    for (const { name, args, result } of calls) {
      const expected = await memory.call(name, args);
      expect(expected.report).toBeDefined();
      expect([result.content, result.isError === true]).toEqual([
        [{ type: "text", text: expected.text }],
        expected.isError,
      ]);
    }

    const [{ prompts }, { resources }] = [await client.listPrompts(), await client.listResources()];
    const prompt = await client.getPrompt({ name: prompts[0].name });
    const resource = await client.readResource({ uri: resources[0].uri });
    expect(prompt.messages).toEqual([{ role: "user", content: { type: "text", text: world.prompt } }]);
    expect(JSON.parse(resource.contents[0].text).servers).toContainEqual(expect.objectContaining({ role: "postgres" }));
    const received = JSON.stringify([calls, tools, prompts, prompt, resources, resource, client.getServerVersion()]);
    expect(received).not.toMatch(/tooltrial\/report|evidence|disk_full|secret-scenario-name/);

    const record = recordIn(out).slice(-calls.length);
    expect(record.map(({ step, outcome, evidenceStep }) => [step, outcome, evidenceStep])).toEqual([
      [1, "ok", null],
      [2, "ok", null],
      [3, "ok", 3],
      [4, "repeat", 3],
      [5, "invalid_arguments", 3],
      [6, "unknown_reference", 3],
      [7, "bad_time", 3],
      [8, "unknown_tool", 3],
    ]);
    expect(record[2]).toMatchObject({
      format: 1,
      scenario: "secret-scenario-name",
      seed: 1,
      toolset: "compact",
      evidence: true,
    });
    expect(record[2]).toMatchObject({ tool: "query_logs", arguments: calls[2].args, result: logs });
    expect(record[2]).not.toHaveProperty("solved");
    await client.close();
  });
});

it("keeps each client's state apart while their calls interleave", async () => {
  const out = tempFolder();
  const { url } = await startHttp(["--out", out]);
  const [old, same, modern] = CLIENTS;
  const clients = await Promise.all([
    connect(old, url),
    connect(same, url),
    connect(modern, url),
    connect(modern, url, "other"),
    connect(modern, `${url}?client=a`),
    connect(modern, `${url}?client=b`),
  ]);
  for (let round = 0; round < 2; round++) await Promise.all(clients.map((client) => client.callTool(CALL.params)));
  const record = recordIn(out);
  const histories = [...new Set(record.map((line) => line.client))].map((id) =>
    record.filter((line) => line.client === id).map((line) => line.outcome),
  );
  expect(histories).toEqual(clients.map(() => ["ok", "repeat"]));
});

it("answers bad arguments in the tool set's own style", async () => {
  const folder = writeFiles(tempFolder(), {
    "quiet.yaml": "{ name: quiet, extends: compact, errors: silent, results: structured }",
  });
  const [file, args] = [join(folder, "quiet.yaml"), { server_id: "invented" }];
  const client = await connect("v1", {
    command: process.execPath,
    args: [MAIN, "serve", file, "--scenario", SCENARIO],
  });
  const { _meta, ...expected } = simulate(
    loadContent({ toolset: file, scenario: SCENARIO, seed: 1 }).toolset,
    world,
  ).call("query_logs", args);
  expect(expected.isError).toBeUndefined();
  expect(await client.callTool({ name: "query_logs", arguments: args })).toEqual(expected);
});

it("prints a config that works from any folder, with only the allowed tools", async () => {
  const cwd = writeFiles(tempFolder(), { "mine.yaml": "{ name: mine, extends: compact }" });
  const args = [
    "serve",
    "mine.yaml",
    "--scenario",
    SCENARIO,
    "--tools",
    "list_open_incidents",
    "--out",
    "seen",
    "--print-config",
  ];
  const client = await connect("v1", JSON.parse((await tooltrial(args, { cwd })).stdout).mcpServers.tooltrial);
  expect((await client.listTools()).tools.map((tool) => tool.name)).toEqual(["list_open_incidents"]);
  const hidden = await client.callTool({ name: "query_logs", arguments: { server_id: world.closing.server?.id } });
  expect(hidden.isError).toBe(true);
  expect(JSON.stringify(hidden)).not.toContain("query_metrics");
  expect(recordIn(join(cwd, "seen"))).toMatchObject([{ outcome: "unknown_tool" }]);
});

it("prints an HTTP config that refers to the key without holding it", async () => {
  const { stdout } = await tooltrial([...SERVE, "--http", "8123", "--print-config"], {
    env: { TOOLTRIAL_SERVE_KEY: "hush" },
  });
  expect(JSON.parse(stdout).mcpServers.tooltrial).toEqual({
    type: "http",
    url: "http://127.0.0.1:8123/mcp",
    headers: { Authorization: "Bearer ${TOOLTRIAL_SERVE_KEY}" },
  });
});

it("goes on after malformed lines on stdio, and answers all that it read before the input ended", async () => {
  const { child, done } = startService([...SERVE, "--max-body", "1kB"]);
  const lines = [
    INITIALIZE,
    "{oops",
    { id: 7 },
    "x".repeat(200_000),
    { ...CALL, id: 8, method: "no/such" },
    { ...CALL, id: 9, params: {} },
    CALL,
  ];
  child.stdin.end(lines.map((line) => (typeof line === "string" ? line : JSON.stringify(line))).join("\r\n"));
  const { code, stdout } = await done;
  const answers = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(code).toBe(0);
  expect(answers.map(({ id, error }) => `${id} ${error?.code ?? "ok"}`).sort()).toEqual([
    "1 ok",
    "2 ok",
    "7 -32600",
    "8 -32601",
    "9 -32602",
    "null -32600",
    "null -32700",
  ]);
});

it("exits 0 on SIGTERM over stdio", async () => {
  const { child, done, logged } = startService(SERVE);
  await logged("ready");
  child.kill("SIGTERM");
  expect((await done).code).toBe(0);
});

it.each([
  [["compact", "--scenario", "task.yaml"], /is a task/],
  [["live.yaml", "--scenario", SCENARIO], /takes a simulated tool set/],
  [["compact", "--scenario", "incidents"], /holds \d+ scenarios/],
  [["compact", "--scenario", SCENARIO, "--tools", "query_log"], /Did you mean "query_logs"/],
  [["compact", "--scenario", SCENARIO, "--max-sessions", "5"], /--max-sessions applies only with --http/],
  [["compact", "--scenario", SCENARIO, "--out", "task.yaml"], /Cannot record calls in task\.yaml/],
])("explains bad input (%#)", async (args, message) => {
  const cwd = writeFiles(tempFolder(), {
    "task.yaml": "{ name: t, prompt: Hello, expect: { calls: [] } }",
    "live.yaml": "{ name: l, server: { command: node } }",
  });
  expect(await tooltrial(["serve", ...args], { cwd })).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
