import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { needlessCalls, toolErrors } from "../../src/episode/score/waste.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import {
  calling,
  expecting,
  fakeModel,
  jsonLines,
  project,
  reader,
  referenceServer,
  scripted,
} from "../tools/mcp/support.js";

const SEED = `${JSON.stringify({ type: "entity", name: "Grace", entityType: "person", observations: [] })}\n`;
const person = (name: string) => ({ entities: [{ name, entityType: "person", observations: [] }] });

function memory(tasks: object | object[], fields: object = {}) {
  const fixture = writeFiles(tempFolder(), { "memory.jsonl": SEED });
  const env = { MEMORY_FILE_PATH: `\${FIXTURE}/memory.jsonl` };
  const server = { command: process.execPath, args: [referenceServer("memory")], env };
  const toolset = { server, fixture, read_only: ["read_graph"], allow: ["create_entities"], ...fields };
  return { ...project(toolset, tasks), seedFile: join(fixture, "memory.jsonl") };
}

const hasEntity = (name: string) => ({ has: { entities: { some: { has: { name } } } } });
const createAda = {
  name: "create-ada",
  prompt: "Create Ada.",
  expect: { state: { tool: "read_graph", result: { ...hasEntity("Ada"), contains: "Grace" } } },
};

describe("on the real memory server", () => {
  test("creating Ada gives the same episode at every seed, judged by its end state", async () => {
    const user = memory(createAda, { include: ["create_entities"] });
    const model = await fakeModel(calling(["create_entities", person("Ada")]));
    const { episodes } = await user.run([...model.flags, "--seeds", "3"]);
    expect(episodes.map(({ solved }) => solved)).toEqual([true, true, true]);
    // The server answers with an empty list when Ada exists already.
    const results = episodes.map(({ transcript }) => transcript.find(({ role }) => role === "tool")?.text);
    expect(results).toEqual(Array(3).fill(expect.stringContaining("Ada")));
    expect(JSON.stringify(model.requests)).not.toContain("Grace");
    expect(readFileSync(user.seedFile, "utf8")).toBe(SEED);
  });

  test("saying so is not enough, even after an episode that did it, and rescore needs no server", async () => {
    const tasks = [createAda, { ...createAda, name: "only-says", prompt: "Say that Ada exists." }];
    const user = memory(tasks);
    const create = calling(["create_entities", person("Ada")]);
    const model = await fakeModel((body) => (JSON.stringify(body).includes("Say that") ? "Ada exists." : create(body)));
    const { episodes, folder = "" } = await user.run(model.flags);
    const verdicts = (list: typeof episodes) => Object.fromEntries(list.map((each) => [each.scenario, each.unmet]));
    expect(verdicts(episodes)).toEqual({
      "create-ada": [],
      "only-says": [{ reason: expect.stringContaining("the end state, by read_graph, does not match") }],
    });
    await tooltrial(["rescore", folder, "--out", "again"], { cwd: user.cwd });
    expect(verdicts(jsonLines(join(user.cwd, "again", "episodes.jsonl")))).toEqual(verdicts(episodes));
  });

  test("reference solves tasks that use every key, and again from a recording", async () => {
    const bob = { tool: "create_entities", arguments: { entities: { some: { has: { name: "Bob" } } } } };
    const state = { tool: "read_graph", result: { ...hasEntity("Bob"), not: hasEntity("Ada") } };
    const user = memory([
      {
        name: "every-key",
        system: "You work for the billing team.",
        history: [
          { user: "Who is there?" },
          { call: { tool: "read_graph" }, result: { entities: [] } },
          { assistant: "Nobody." },
        ],
        prompt: "Add Bob, then.",
        expect: { first: "read_graph", calls: [bob, { tool: "read_graph" }], ordered: true, max_calls: 3, state },
      },
      {
        name: "contains",
        prompt: "Add Bob.",
        expect: { calls: [{ ...bob, arguments: { entities: { contains: "Bob" } } }], state },
      },
      {
        name: "canned",
        prompt: "Forget Grace.",
        replies: { delete_entities: "Deleted 1." },
        expect: {
          calls: [{ tool: "delete_entities", arguments: { entityNames: { some: "Grace" } } }],
          answer: { contains: "1" },
        },
      },
    ]);
    for (const flag of ["--record", "--replay"]) {
      const { episodes } = await user.run(["--model", "reference", flag, "calls.json", "--out", flag.slice(2)]);
      expect(episodes.map(({ unmet }) => unmet)).toEqual([[], [], []]);
      const named = (name: string) => episodes.find(({ scenario }) => scenario === name);
      expect(named("every-key")).toMatchObject({ steps: 2, calls: { length: 3 } });
      expect(named("canned")?.transcript.find(({ role }) => role === "tool")?.text).toBe("Deleted 1.");
    }
  });
});

test("a model reads the system text and the history, with the names that it is offered", async () => {
  const { server } = scripted({ tools: [reader("list")] });
  const history = [{ user: "What is there?" }, { call: { tool: "list" }, result: "a.txt" }, { assistant: "One file." }];
  const task = { name: "thanks", system: "Be brief.", history, prompt: "Thanks.", expect: { calls: [] } };
  const model = await fakeModel(() => "You are welcome.");
  const user = project({ server, override: { list: { name: "files_list" } } }, task);
  const { episodes, folder = "" } = await user.run(model.flags);
  expect(model.requests[0]?.messages).toMatchObject([
    { role: "system", content: expect.stringMatching(/Be brief\.$/) },
    { role: "user", content: "What is there?" },
    { role: "assistant", tool_calls: [{ function: { name: "files_list" } }] },
    { role: "tool", content: "a.txt" },
    { role: "assistant", content: "One file." },
    { role: "user", content: "Thanks." },
  ]);
  expect(episodes).toMatchObject([{ solved: true, steps: 1, calls: [] }]);
  const { stdout } = await tooltrial(["show", folder, "--scenario", "thanks"], { cwd: user.cwd });
  expect(stdout).toMatch(/What is there\?.*files_list.*a\.txt.*One file.*Thanks/s);
});

test("tool errors and needless calls are recorded, although the task counts as solved", async () => {
  const { server } = scripted({
    tools: ["log", "diff", "show"].map((name) => reader(name)),
    calls: { log: { error: "no repository" } },
  });
  const model = await fakeModel(calling(["log"], ["diff"], ["log"], ["show"], ["invented"]));
  const { episodes } = await project({ server }, expecting("log")).run(model.flags);
  expect(episodes.map((each) => [each.solved, toolErrors(each), needlessCalls(each)])).toEqual([[true, 2, 3]]);
});

test("a gate shows tool errors and needless calls, and leaves other servers out of the growth", async () => {
  const { server } = scripted({ tools: [reader("log"), reader("diff")], calls: { log: { error: "no repository" } } });
  const user = project({ server, beside: ["other.snapshot.json"] }, expecting("log"));
  user.write("other.snapshot.json", { tools: [reader("fork", { description: "Fork a repository. ".repeat(200) })] });
  const override = { log: { description: "Show the commits of a branch, the newest first, with their authors." } };
  user.write("head.yaml", { name: "head", extends: "./toolset.yaml", override });
  const model = await fakeModel(calling(["log"], ["diff"]));
  const sides = ["--base", "toolset.yaml", "--head", "head.yaml", "--scenarios", "tasks.yaml"];
  const gate = (...flags: string[]) => tooltrial(["gate", ...sides, ...model.flags, ...flags], { cwd: user.cwd });
  expect(await gate("--tokens-only")).toMatchObject({ code: 1 });
  const { stdout } = await gate("--accept-tokens", "500", "--max-pairs", "2");
  expect(stdout).toMatch(/error by the server: 2 of 4 → 2 of 4 calls\n.*no use to their task: 2 of 4 → 2 of 4 calls/);
});
