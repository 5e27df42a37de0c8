import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeOpenAi } from "../../support/fake-openai.js";
import { fakeProbeServer } from "../../support/fake-prober.js";
import { byTopic, deskTasks, deskTools, goodWriter, TOPICS } from "./desk.js";

const SERVER = `import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { z } from "zod";

const server = new McpServer({ name: "desk", version: "1" });
const inputSchema = { id: z.string().describe("The number that identifies it.") };
const add = (name, description) => server.registerTool(name, { description, inputSchema }, () => ({ content: [] }));
${TOPICS.map((topic, index) => `add("desk_${index}", "Looks up one ${topic}. It is the quick way to do that.");`).join("\n")}
await server.connect(new StdioServerTransport());
`;

const project = () =>
  writeFiles(tempFolder(), {
    "desk.snapshot.json": JSON.stringify({ tools: deskTools(() => "Handles a thing.") }),
    "desk.yaml": "name: desk\nsnapshot: desk.snapshot.json\n",
    "tasks.json": JSON.stringify(deskTasks(3)),
  });

test("the printed patch makes a real server list what was measured, and the printed command proves it", async () => {
  const toolset = { name: "desk", server: { command: process.execPath, args: ["src/server.mjs"] } };
  const cwd = writeFiles(project(), { "src/server.mjs": SERVER, "live.json": JSON.stringify(toolset) });
  symlinkSync(fileURLToPath(new URL("../../../node_modules", import.meta.url)), join(cwd, "node_modules"));
  const { url } = await fakeProbeServer(byTopic);
  const flags = `--scenarios tasks.json --model openai:fake --base-url ${url} --keep-schemas --patch . --output lean.yaml`;
  const { code, stdout } = await tooltrial(["optimize", "live.json", ...flags.split(" ")], { cwd });
  expect([code, readFileSync(join(cwd, "src/server.mjs"), "utf8")]).toEqual([0, SERVER]);
  expect(stdout).not.toContain("Not in the patch");

  const verify = /^ {2}tooltrial (snapshot .*)$/m.exec(stdout)?.[1]?.split(" ") ?? [];
  expect((await tooltrial(verify, { cwd })).code).toBe(1);
  execFileSync("git", ["apply"], { cwd, input: stdout });
  expect(readFileSync(join(cwd, "src/server.mjs"), "utf8")).toContain("{ id: z.string() };\nconst add");
  expect((await tooltrial(verify, { cwd })).code).toBe(0);
});

test("--goal success prints its JSON, with a writer on another server", async () => {
  const cwd = project();
  const [{ url }, writer] = await Promise.all([
    fakeProbeServer(byTopic),
    fakeOpenAi(({ messages }) => goodWriter(messages.at(-1)?.content ?? "")),
  ]);
  const flags = `--scenarios tasks.json --model openai:fake --base-url ${url} --writer openai:fake --writer-base-url ${writer.url}`;
  const args = `optimize desk.yaml --goal success --by choice --format json --output better.json ${flags}`;
  const { code, stdout } = await tooltrial(args.split(" "), { cwd });
  const number = expect.any(Number);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    {
      format: 1,
      improved: true,
      tokens: { before: number, after: number },
      sealed: { tasks: 8, before: number, after: number, low: number, high: number },
    },
  ]);
  expect(JSON.parse(readFileSync(join(cwd, "better.json"), "utf8"))).toMatchObject({
    extends: "./desk.yaml",
    override: { desk_1: { description: "Looks up one parcel." } },
  });
});

test("with nothing to gain it writes nothing, and exits 0", async () => {
  const cwd = project();
  const before = readdirSync(cwd);
  const { code, stdout } = await tooltrial(
    "optimize desk.yaml --keep-schemas --format json --output x.yaml".split(" "),
    { cwd },
  );
  expect([code, JSON.parse(stdout).improved, readdirSync(cwd)]).toEqual([0, false, before]);
});

test.each([
  ["desk.yaml --output desk.snapshot.json", "would replace desk.snapshot.json, which is an input"],
  ["desk.yaml --output x.yaml --goal success", "needs a model, and tasks"],
  ["desk.yaml --output x.yaml --allow-renames", "--allow-renames goes with --goal success"],
  ["naive --output x.yaml", "is simulated"],
])("optimize %s is refused", async (args, message) => {
  const { code, stderr } = await tooltrial(["optimize", ...args.split(" ")], { cwd: project() });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
