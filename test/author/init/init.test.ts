import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeOpenAi } from "../../support/fake-openai.js";
import { everythingIn, jsonLines, referenceServer } from "../../tools/mcp/support.js";
import { server, TOOLS, yamlIn } from "./support.js";

const SECRET = "zq8-Vx31kP77";

async function play(cwd: string, flags: string[], env?: Record<string, string>) {
  const out = join(tempFolder(), "run");
  const inputs = ["--toolsets", "tooltrial/toolset.yaml", "--scenarios", "tooltrial/tasks.yaml"];
  const { code, stderr } = await tooltrial(["run", ...inputs, "--seeds", "1", "--out", out, ...flags], { cwd, env });
  expect(code, stderr).toBe(0);
  const episodes = jsonLines(join(out, "episodes.jsonl"));
  expect(episodes.filter(({ solved }) => !solved)).toEqual([]);
  return episodes;
}

describe("in an empty folder", () => {
  test("a command gives files that every suggested command accepts, and calls no tool", async () => {
    const cwd = tempFolder();
    const mine = server();
    const { code, stdout } = await tooltrial(["init", "--name", "ops", "node", ...mine.server.args], { cwd });
    expect([code, mine.heard("tools/call"), mine.alive()]).toEqual([0, [], []]);
    expect(yamlIn(cwd, "tooltrial/toolset.yaml")).toMatchObject({
      name: "ops",
      snapshot: "ops.snapshot.json",
      read_only: ["list_services"],
    });
    expect(stdout).toMatch(/will really run.*list_services\./);

    const suggested = [...stdout.matchAll(/^ {2}tooltrial (.+)$/gm)].map(([, line]) => line.split(" "));
    expect(suggested.map(([command]) => command)).toEqual(["inspect", "run", "gate"]);
    for (const args of [...suggested, ["snapshot", "--check"]])
      expect(await tooltrial(args, { cwd })).toMatchObject({ code: 0 });
    expect(new Set(mine.heard("tools/call").map(({ params }) => params.name))).toEqual(
      new Set(["owner", "list_services"]),
    );
  });

  test.each([
    ["filesystem", ["."], 15],
    ["memory", [], 10],
  ])("every tool of server-%s gets a placeholder, which bare commands mean", async (name, args, count) => {
    const cwd = tempFolder();
    expect((await tooltrial(["init", "node", referenceServer(name), ...args], { cwd })).code).toBe(0);
    const { tools } = yamlIn(cwd, `tooltrial/${yamlIn(cwd, "tooltrial/toolset.yaml").snapshot}`);
    const tasks = yamlIn(cwd, "tooltrial/tasks.yaml");
    expect(tasks.flatMap((task) => task.expect.calls)).toEqual(tools.map((tool) => ({ tool: tool.name })));
    expect(tasks.filter(({ placeholder }) => placeholder)).toHaveLength(count);
    for (const { description } of tools) expect(JSON.stringify(tasks)).not.toContain(description.slice(0, 20));

    const { stdout, stderr } = await tooltrial(["run", "--model", "reference", "--seeds", "1"], { cwd });
    expect(stdout).toContain(`${count} episodes on ${count} scenarios`);
    expect(stderr).toContain(`${count} of ${count} tasks are placeholders`);
  });

  test("a model that is named writes the tasks, and one that fails leaves the placeholders", async () => {
    let count = 0;
    const writer = await fakeOpenAi(() => `Could you ${"bcdfghjklmnp"[count++ % 12].repeat(5)} for me?`);
    const command = ["node", ...server({ tools: TOOLS.slice(1, 2) }).server.args];
    const written = async (model) => {
      const cwd = tempFolder();
      const { code } = await tooltrial(["init", "--model", model, "--base-url", writer.url, ...command], { cwd });
      return { code, first: yamlIn(cwd, "tooltrial/tasks.yaml").find((task) => task.expect.calls.length > 0) };
    };
    expect(await written("openai:fake")).toMatchObject({ code: 0, first: { written_by: "openai:fake" } });
    expect(await written("gguf:none.gguf")).toMatchObject({ code: 2, first: { placeholder: true } });
  });

  test("a settings file that is there stays, even with --force", async () => {
    const cwd = writeFiles(tempFolder(), { "tooltrial.yml": "seeds: 2\n" });
    const { code, stdout } = await tooltrial(["init", "--force", "node", ...server().server.args], { cwd });
    expect([code, yamlIn(cwd, "tooltrial.yml")]).toEqual([0, { seeds: 2 }]);
    expect(readdirSync(cwd)).not.toContain("tooltrial.yaml");
    expect(stdout).toContain("tooltrial.yml was left as it is");
  });

  test("a URL's token is used, and only its variable is written", async () => {
    const cwd = tempFolder();
    const { url } = await server({ calls: { owner: { text: "<authorization>" } } }).over("http");
    const result = await tooltrial(["init", `${url}`, "--name", "ops", "--header", `Authorization: Bearer ${SECRET}`], {
      cwd,
    });
    expect(yamlIn(cwd, "tooltrial/toolset.yaml").server).toEqual({
      url,
      headers: { Authorization: "Bearer ${OPS_TOKEN}" },
    });
    expect(result.stdout).toContain("Export OPS_TOKEN");
    expect(JSON.stringify(result) + everythingIn(cwd)).not.toContain(SECRET);
    expect(JSON.stringify(await play(cwd, ["--model", "reference"], { OPS_TOKEN: SECRET }))).toContain("[redacted]");
  });

  test("the project's config is found, and its server gets the values that the files leave out", async () => {
    const { server: entry } = server({ instructions: "Key <API_KEY>." });
    const config = { mcpServers: { ops: { ...entry, env: { API_KEY: SECRET } } } };
    const cwd = writeFiles(tempFolder(), { ".cursor/mcp.json": JSON.stringify(config) });
    const result = await tooltrial(["init"], { cwd });
    expect(yamlIn(cwd, "tooltrial/ops.snapshot.json").instructions).toBe("Key [redacted].");
    expect(
      JSON.stringify(result) + everythingIn(join(cwd, "tooltrial")) + everythingIn(join(cwd, ".github")),
    ).not.toContain(SECRET);
    expect(await play(cwd, ["--model", "reference"], { API_KEY: SECRET })).toHaveLength(4);
  });
});

describe("nothing is written", () => {
  test.each([
    [[], 2, /no \.mcp\.json.*tooltrial init node/s],
    [["localhost:3000/mcp"], 2, /must start with http/],
    [["http://127.0.0.1:1/", "--hedaer", "A: b"], 2, /--hedaer.*--header/],
    [["--env", "TOOLTRIAL_TEST_UNSET", "node"], 2, /Set TOOLTRIAL_TEST_UNSET first/],
    [["no-such-mcp-server", "--force"], 4, /--force follows the command.*no such command/s],
    [["node", ...server({ stderr: "DB_URL is not set", exit: 3 }).server.args], 4, /code 3.*DB_URL is not set/s],
  ])("for %j", async (args, code, message) => {
    const cwd = tempFolder();
    expect(await tooltrial(["init", ...args], { cwd })).toMatchObject({
      code,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  test("over the user's files, without --force", async () => {
    const cwd = writeFiles(tempFolder(), { "tooltrial/tasks.yaml": "mine" });
    const command = ["node", ...server().server.args];
    expect(await tooltrial(["init", ...command], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--force"),
    });
    expect(everythingIn(cwd)).toBe("mine");
    expect((await tooltrial(["init", "--force", ...command], { cwd })).stdout).toContain(
      "Replaced tooltrial/tasks.yaml",
    );
    expect(readFileSync(join(cwd, "tooltrial/tasks.yaml"), "utf8")).toContain("owner");
  });
});
