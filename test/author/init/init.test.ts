import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { everythingIn, fakeModel, jsonLines, referenceServer } from "../../tools/mcp/support.js";
import { literalReader, server, yamlIn } from "./support.js";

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
      allow: ["list_services"],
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
    ["filesystem", ["."], 12],
    ["memory", [], 10],
  ])("the starter tasks of server-%s can be solved from their prompts", async (name, args, count) => {
    const cwd = tempFolder();
    expect((await tooltrial(["init", "node", referenceServer(name), ...args], { cwd })).code).toBe(0);
    expect(await play(cwd, ["--model", "reference"])).toHaveLength(count);
    expect(await play(cwd, (await fakeModel(literalReader)).flags)).toHaveLength(count);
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
