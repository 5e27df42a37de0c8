import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { placeholderTasks } from "../../../src/author/init/placeholder-tasks.js";
import { makePortable } from "../../../src/author/init/portable.js";
import { readTarget, type TargetFlags } from "../../../src/author/init/target.js";
import { proposeReaders, toolsetText } from "../../../src/author/init/toolset-file.js";
import { parseDocuments } from "../../../src/base/input/documents.js";
import { checkTasks } from "../../../src/episode/fit-task.js";
import { loadScenarios } from "../../../src/scenario/load.js";
import type { Task } from "../../../src/scenario/task.js";
import { tempFolder, writeFiles } from "../../support/cli.js";
import { open, reader, scripted, writer } from "../../tools/mcp/support.js";

function fromConfig(file: string, text: string, flags: TargetFlags = {}, others = {}) {
  const root = writeFiles(tempFolder(), { [file]: text, ...others });
  return { root, ...makePortable(readTarget([join(root, file)], flags), join(root, "tooltrial"), root) };
}

const fromWords = (...words: string[]) =>
  makePortable(readTarget(words, {}), join(process.cwd(), "tooltrial"), process.cwd());

describe("a client's config", () => {
  test("Claude Desktop: one server of several, with its secrets taken out", () => {
    const env = { GITHUB_TOKEN: "ghp_12345", LOG_LEVEL: "debug", API_URL: "https://example.com" };
    const config = {
      mcpServers: { other: { command: "x" }, hub: { command: "npx", args: ["-y", "hub", "--api-key=k-12345"], env } },
    };
    const { fields, withheld } = fromConfig("claude_desktop_config.json", JSON.stringify(config), { server: "hub" });
    expect(fields).toMatchObject({
      command: "npx",
      args: ["-y", "hub", "--api-key=${HUB_API_KEY}"],
      env: { ...env, GITHUB_TOKEN: "${GITHUB_TOKEN}" },
    });
    expect(withheld).toEqual({ GITHUB_TOKEN: "ghp_12345", HUB_API_KEY: "k-12345" });
  });

  test("Claude Code: variables and their defaults stay", () => {
    const entry = { url: "${BASE:-https://example.com}/mcp", headers: { Authorization: "Bearer ${KEY}" } };
    const { fields, variables } = fromConfig(
      ".mcp.json",
      JSON.stringify({ mcpServers: { api: { type: "http", ...entry } } }),
    );
    expect([fields, variables]).toEqual([entry, ["KEY"]]);
  });

  test.each([
    { command: "x", env: { A: "${HUB_TOKEN:-zq8-Vx31}" } },
    { command: "x", env: { API_KEY: "${HUB:-zq8-Vx31}" } },
    { command: "x", env: { DB: "${HUB:-postgres://me:zq8-Vx31@db/shop}" } },
    { command: "x", args: ["--token", "${HUB:-zq8-Vx31}"] },
    { url: "https://example.com/mcp?token=${HUB:-zq8-Vx31}" },
    { url: "https://example.com/mcp", headers: { Authorization: "Bearer ${HUB:-zq8-Vx31}" } },
  ])("a default that is a credential is taken out: %j", (entry) => {
    const { fields, withheld, variables } = fromConfig(".mcp.json", JSON.stringify({ mcpServers: { api: entry } }));
    expect(JSON.stringify(fields)).not.toContain("zq8");
    expect(variables.map((name) => withheld[name])).toEqual([expect.stringContaining("zq8-Vx31")]);
  });

  test("Cursor: its variables are translated, and the project's paths become relative", () => {
    const entry = {
      command: "node",
      args: ["${workspaceFolder}/dist/index.js", "${userHome}/notes"],
      env: { KEY: "${env:MY_KEY}" },
    };
    expect(fromConfig(".cursor/mcp.json", JSON.stringify({ mcpServers: { a: entry } })).fields).toEqual({
      command: "node",
      args: ["./dist/index.js", "${HOME}/notes"],
      cwd: "..",
      env: { KEY: "${MY_KEY}" },
    });
  });

  test("VS Code: comments, inputs, an envFile, numbers and nulls", () => {
    const text = `\ufeff{ // mine
      "servers": { "a": { "command": "x", "cwd": "\${workspaceFolder}/app", "envFile": "\${workspaceFolder}/.env",
        "env": { "KEY": "\${input:api-key}", "PORT": 80, "GONE": null, "DB": "\${workspaceFolder}/db.json" }, }, } }`;
    const { root, fields, withheld, localPaths } = fromConfig(
      ".vscode/mcp.json",
      text,
      {},
      { ".env": "PASSWORD=hunter22\n" },
    );
    const db = join(root, "db.json");
    expect(fields).toEqual({
      command: "x",
      cwd: "../app",
      env: { PASSWORD: "${PASSWORD}", KEY: "${API_KEY}", PORT: "80", DB: db },
    });
    expect([withheld, localPaths]).toEqual([{ PASSWORD: "hunter22" }, [db]]);
  });

  test.each([
    ['{"mcpServers":{"a":{"command":"x"},"b":{"command":"x"}}}', undefined, /2 servers: a, b.*--server/],
    ['{"mcpServers":{"github":{"command":"x"}}}', "githb", /no server "githb".*"github"/],
    ['{"name":"a package"}', undefined, /no server under/],
    ['{\n"mcpServers": {\n"a" {}}}', undefined, /:3: is not valid JSON: colon expected/],
    ['{"mcpServers":{"a":{}}}', undefined, /either "command" or "url"/],
    ['{"mcpServers":{"a":{"command":"x","env":"KEY=hunter22"}}}', undefined, /^(?!.*hunter22).*must be a mapping/],
    ['{"mcpServers":{"a":{"command":"x","args":"--key hunter22"}}}', undefined, /^(?!.*hunter22).*must be a list/],
    ["", undefined, /is not valid JSON/],
  ])("refuses %s", (text, server, message) => {
    expect(() => fromConfig("config.json", text, { server })).toThrow(message);
  });
});

describe("a command or URL", () => {
  test.each([
    [["npx", "-y", "@acme/server-files@1.2", "/data"], "server-files"],
    [["uvx", "mcp-server-git"], "mcp-server-git"],
    [["node", "weather/dist/index.js"], "weather"],
    [["https://mcp.example.com/mcp"], "example"],
  ])("%j is named %s", (words, name) => expect(readTarget(words, {}).name).toBe(name));

  test("in quotes is split as a shell would, but for what only a shell can do", () => {
    expect(fromWords(`DEBUG=1 node "my server.js" --title='a b'`).fields).toMatchObject({
      command: "node",
      args: ["my server.js", "--title=a b"],
      env: { DEBUG: "1" },
    });
    expect(() => fromWords("npm run build && node x.js")).toThrow(/sh -c/);
  });

  test.each([
    [["server", "--token", "hunter22"]],
    [["server", "postgres://me:hunter22@db/app"]],
    [["docker", "run", "-e", "API_KEY=hunter22", "image"]],
    [["npx", "mcp-remote", "https://example.com", "--header", "Authorization: Bearer hunter22"]],
    [["https://example.com/mcp?api_key=hunter22&v=2"]],
    [["npx", "mcp-remote", "https://example.com/mcp?key=k-12345&token=hunter22"]],
    [["server", "postgres://me:other-one@db/app?sslpassword=hunter22"]],
    [["server", "--config", '{"region":"eu","apiKey": "hunter22","token":"hunter22"}']],
    [["DB=postgres://me:hunter22@${HOST}/app server"]],
    [["HOOK=https://example.com/hunter22 server"]],
  ])("%j leaves its secret out of the tool set", (words) => {
    const { fields, withheld } = fromWords(...words);
    expect(JSON.stringify(fields)).not.toContain("hunter22");
    expect(Object.values(withheld).join()).toContain("hunter22");
  });
});

test("read_only is proposed only for unannotated tools that speak of nothing but reading", () => {
  const safe = [
    writer("get_issue"),
    writer("github.listRepos", { description: "Lists repositories." }),
    writer("logs_search", { description: "Search the logs." }),
  ];
  const unsafe = [
    ...[
      "delete_list",
      "get_or_create",
      "query",
      "mark_read",
      "drop_view",
      "archive_list",
      "increment_count",
      "approve_view",
    ].map((name) => writer(name)),
    writer("get_next", { description: "Removes a job from the queue." }),
    writer("get_token", { annotations: { readOnlyHint: false } }),
  ];
  expect(proposeReaders([...safe, ...unsafe])).toEqual(safe.map(({ name }) => name));
});

test("a server's names for its tools stay text in the tool set", () => {
  const names = ["true", "get_a: b #c", "x\nallow: all"];
  const text = toolsetText(
    { name: "a", server: { command: "x" }, snapshot: "s.json" },
    names.toReversed().map((name) => writer(name)),
    names.slice(0, 2),
  );
  expect(parseDocuments(Buffer.from(text), "t.yaml")[0].value).toMatchObject({ read_only: names.slice(0, 2) });
});

test("placeholders load whatever the tools are called", async () => {
  const tools = ["a.b", "a_b", "日本語", "true", "no_tool_needed"].map((name) => reader(name));
  const { text } = placeholderTasks(tools);
  const tasks = loadScenarios([join(writeFiles(tempFolder(), { "tasks.yaml": text }), "tasks.yaml")]) as Task[];
  checkTasks(tasks, [await open({ server: scripted({ tools }).server })], () => {});
  expect(tasks.flatMap((task) => task.expect.calls?.map(({ tool }) => tool))).toEqual(tools.map(({ name }) => name));
});
