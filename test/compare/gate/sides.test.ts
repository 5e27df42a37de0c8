import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { tooltrial } from "../../support/cli.js";
import { byDescription, HOURS, OWNER, PORT, project, server, task, variant } from "./support.js";

const snapshot = { tools: [OWNER, PORT, HOURS].map(({ reply: _, ...tool }) => tool) };
const FROM_GIT = "--base git:HEAD:base.json --head base.json";

async function committed(files = {}, reply = byDescription) {
  const base = { name: "office", server: server(), snapshot: "office.snapshot.json" };
  const made = await project({ "base.json": base, "office.snapshot.json": snapshot, ...files }, reply);
  made.commit();
  return made;
}

test("with no --base, the project's tool set is the base: as it is for a variant, and as committed for itself", async () => {
  const { run } = await committed({ "tooltrial.json": { toolsets: "base.json" } });
  const baseFor = async (head) =>
    JSON.parse((await run(["gate", "--head", head, "--tokens-only", "--format", "json"])).stdout).base;
  expect(await baseFor("head.json")).toBe("base.json");
  expect(await baseFor("./base.json")).toBe("git:HEAD:base.json");
});

describe("a base from git", () => {
  test("is its committed snapshot, although the server and today's snapshot have changed", async () => {
    const { gate, write, run } = await committed();
    expect((await gate(FROM_GIT)).result.reason).toBe("identical");
    write({ "tools.json": [{ ...OWNER, description: "Does a thing." }, PORT, HOURS] });
    await run(["snapshot", "base.json"]);
    const { code, result } = await gate(FROM_GIT);
    expect(code).toBe(1);
    expect(result.changes).toMatchObject([
      { tool: "get_owner", kind: "description", before: OWNER.description, after: "Does a thing." },
    ]);
    expect(result.behaviour.worse).toEqual(["owner"]);
  });

  test("is refused when it would only start today's server again", async () => {
    const { gate, commit } = await project();
    commit();
    const { code, stderr } = await gate("--base git:HEAD:base.json");
    expect(code).toBe(2);
    expect(stderr).toMatch(/would only start today's server again.*tooltrial snapshot base.json/);
  });

  test("names what is missing", async () => {
    const { gate } = await committed({ "base.json": { name: "office", server: server(), snapshot: "gone.json" } });
    for (const [base, message] of [
      ["git:nowhere:base.json", "fetch-depth: 0"],
      ["git:HEAD:absent.json", "no file absent.json at HEAD"],
      ["git:HEAD", "git:REF:PATH"],
      ["git:HEAD:base.json", "needs gone.json, which is not committed at HEAD"],
    ]) {
      expect(await gate(`--base ${base}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
    }
  });

  test("has its parents as they were, from any folder", async () => {
    const { cwd, commit, write } = await project({
      "sets/parent.json": { name: "parent", extends: "compact" },
      "sets/child.json": { name: "child", extends: "./parent.json" },
    });
    commit();
    write({ "sets/parent.json": { name: "parent", extends: "compact", errors: "silent" } });
    const args =
      "gate --base git:HEAD:sets/child.json --head child.json --model reference --margin 0.4 --scenarios heap-leak";
    const { code, stdout } = await tooltrial(args.split(" "), { cwd: join(cwd, "sets") });
    expect(code).toBe(0);
    expect(stdout).toContain("setting errors instructive → silent");
    expect(stdout).toContain("PASS (SCRIPTED SOLVER, NOT A MODEL)");
  });
});

test.each(["--base office.snapshot.json --head head.json", "--base head.json --head office.snapshot.json"])(
  "a snapshot's calls run on the other side's server: %s",
  async (flags) => {
    const { gate } = await project({ "office.snapshot.json": snapshot });
    const { code, result } = await gate(flags);
    const { pairs, base, head } = result.behaviour.random;
    expect([code, base, head]).toEqual([0, pairs, pairs]);
  },
);

test("two servers with the same definitions are still played", async () => {
  const { gate } = await project({
    "head.json": { name: "head", server: server("new.json") },
    "new.json": [{ ...OWNER, reply: "unknown" }, PORT, HOURS],
  });
  const { code, result } = await gate();
  expect([code, result.changes, result.notCompared]).toMatchObject([1, [{ kind: "server" }], []]);
});

test("a change to a schema is named by its argument or keyword", async () => {
  const inputSchema = { type: "object", properties: { topic: { type: "number" }, team: {} }, required: ["team"] };
  const { gate } = await committed({ "tools.json": [{ ...OWNER, inputSchema }, PORT] });
  expect((await gate(`${FROM_GIT} --tokens-only`)).stdout).toContain(`What changed
  get_hours: removed (breaking)
  get_owner: argument team added, and required (breaking)
  get_owner: argument topic type string → number (breaking)
`);
});

test("a new order of tools is a change", async () => {
  const { gate } = await committed({ "tools.json": [PORT, OWNER, HOURS] });
  expect((await gate(`${FROM_GIT} --tokens-only`)).result.changes).toMatchObject([{ kind: "order" }]);
});

describe("tasks survive a rename", () => {
  const allSolved = ({ code, result }) => {
    const { pairs, base, head } = result.behaviour.random;
    expect([code, base, head]).toEqual([0, pairs, pairs]);
    expect(result.changes[0]).toMatchObject({ kind: "renamed", before: "get_owner", after: "find_owner" });
  };

  test("by an override", async () => {
    allSolved(await (await project({ "head.json": variant({ get_owner: { name: "find_owner" } }) })).gate());
  });

  test("on the server, when nothing else about the tool changed", async () => {
    const { gate } = await committed({ "tools.json": [{ ...OWNER, name: "find_owner" }, PORT, HOURS] });
    allSolved(await gate(FROM_GIT));
  });

  test("on the server, when a task gives both names", async () => {
    const expectation = { calls: [{ tool: ["get_owner", "find_owner"] }], answer: { contains: "payments" } };
    const { gate } = await committed({
      "tools.json": [{ ...OWNER, name: "find_owner", description: "Finds the owner." }, PORT, HOURS],
      "tasks.json": [{ ...task("owner"), expect: expectation }],
    });
    allSolved(await gate(FROM_GIT));
  });

  test("and a forbidden tool stays forbidden", async () => {
    const { gate } = await committed(
      {
        "tools.json": [{ ...OWNER, name: "find_owner" }, PORT, HOURS],
        "tasks.json": [{ name: "quiet", prompt: "Do not look up the owner", expect: { never: ["get_owner"] } }],
      },
      (request) => (request.tools?.[0]?.function.name === "find_owner" ? byDescription(request) : "Very well."),
    );
    const { code, stdout } = await gate(FROM_GIT);
    expect(code).toBe(1);
    expect(stdout).toContain("called find_owner, which is forbidden");
  });
});

test("a tool that head drops is a regression", async () => {
  const { gate } = await committed({ "tools.json": [PORT, HOURS], "tasks.json": [task("owner"), task("port")] });
  const { code, result } = await gate(FROM_GIT);
  expect([code, result.changes]).toMatchObject([1, [{ tool: "get_owner", kind: "removed" }]]);
});

test("a tool that head's server drops is a regression even when the task needs its reply", async () => {
  const { gate } = await committed({ "tools.json": [PORT, HOURS] });
  const { code, stdout, stderr } = await gate(FROM_GIT);
  expect(code, stdout + stderr).toBe(1);
  expect(stdout).toContain("Head has no tool get_owner, which task owner needs.");
});

test("a task for a new tool is left out, so that head's wins there hide no loss", async () => {
  const { gate } = await committed({
    "tools.json": [OWNER, PORT, HOURS, { ...OWNER, name: "get_team", description: "Names a team." }],
    "tasks.json": [task("owner"), task("team")],
  });
  const { code, result } = await gate(`${FROM_GIT} --max-token-growth 50%`);
  expect([code, result.behaviour.scenarios.map(({ name }) => name)]).toEqual([0, ["owner"]]);
  expect(result.notCompared[0]).toBe("team, which base cannot solve: it has no tool get_team.");
  expect(result.behaviour.uncoveredTools).toEqual(["get_team"]);
});

test("a simulated head that has lost every way to the evidence fails with no model", async () => {
  const compact = parse(readFileSync(new URL("../../../toolsets/compact.yaml", import.meta.url), "utf8"));
  const { gate } = await project({
    "head.json": { name: "head", tools: { list_open_incidents: compact.tools.list_open_incidents } },
  });
  const { code, result } = await gate("--base compact --scenarios heap-leak");
  expect([code, result.verdict, result.behaviour]).toEqual([1, "fail", undefined]);
});

test("a recording stands in for the server, until too many calls are not in it", async () => {
  let topic: string | undefined;
  const { gate, read } = await project({}, (request) => {
    const reply = byDescription(request);
    return typeof reply === "string" ? reply : { calls: [{ ...reply.calls[0], arguments: { topic } }] };
  });
  await gate("--record tape.json");
  const pids = read("pids.txt");
  expect((await gate("--replay tape.json")).code).toBe(0);
  topic = "new";
  const { code, result } = await gate("--replay tape.json --no-cache");
  expect([code, result.reason]).toEqual([3, "unrecorded"]);
  expect(read("pids.txt")).toBe(pids);
});
