import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { type GateOptions, gate } from "../../../src/index.js";
import { answerText, callText, type FakeOptions, type Script } from "../../support/fake-prober.js";
import { server } from "../gate/support.js";
import { byDescription, offeredIn, project, TASKS, TOOLS, task, tool, variant } from "./support.js";

const near = (value: number) => expect.closeTo(value, 2);
const REWORDED = { get_owner: { description: "Names an owner." }, get_hours: { description: "Lists the hours." } };
const VAGUE = { get_port: { description: "Gives a number." } };

async function gated(files: Record<string, unknown>, script?: Script, fake?: FakeOptions) {
  const made = await project(files, script, fake);
  const sides = { base: join(made.cwd, "base.json"), head: join(made.cwd, "head.json") };
  const decide = (more: Partial<GateOptions> = {}) =>
    gate({ ...made.options, ...sides, by: "choice", maxTokenGrowth: "100%", ...more });
  return { ...made, decide };
}

describe("gate --by choice", () => {
  it("passes a rewording, and asks nothing of an unchanged base the second time", async () => {
    const { decide, write, model } = await gated({ "head.json": variant(REWORDED) });
    const first = await decide();
    expect(first).toMatchObject({
      verdict: "pass",
      reason: "no_worse",
      exitCode: 0,
      probes: { change: { value: near(0) } },
    });
    expect(first.probes?.evaluatedTokens).toBe(model.usage.evaluatedTokens);
    expect(first.notCompared.join()).toMatch(/no tool runs.*arguments of a call/);
    const passes = model.usage.passes;
    write({ "head.json": variant({ get_owner: { description: "The owner." } }) });
    await decide();
    expect(model.usage.passes - passes).toBe(passes / 2);
  });

  it("fails a drop over the suite, and names the one edit of three that caused it", async () => {
    const { decide } = await gated({ "head.json": variant({ ...REWORDED, ...VAGUE }) });
    const { probes, ...result } = await decide();
    expect(result).toMatchObject({ verdict: "fail", reason: "worse", exitCode: 1 });
    expect(result.message).toMatch(/-15.6 points.*The cause is the edit to get_port\.$/);
    expect(probes?.edits?.filter(({ guilty }) => guilty)).toEqual([
      { tools: ["get_port"], recovered: near(1), guilty: true },
    ]);
  });

  it("accounts on the terminal for every token that it evaluates, those that find the cause too", async () => {
    const { run, model } = await project({ "head.json": variant({ ...REWORDED, ...VAGUE }) });
    const { stderr } = await run("gate --base base.json --head head.json --max-token-growth 100% --by choice");
    const rounds = [...stderr.matchAll(/^Evaluated ([\d,]+) tokens/gm)].map(([, count]) => +count.replace(",", ""));
    expect([rounds.length, rounds[0] + rounds[1]]).toEqual([2, model.usage.evaluatedTokens]);
  });

  it("blames the edit that took the requests, not the edit to the tool that lost them", async () => {
    const greedy = { get_port: { description: "Names a port." }, get_hours: { description: "The hours, or a port." } };
    const { probes } = await (await gated({ "head.json": variant(greedy) })).decide();
    expect(probes?.losses[0]).toMatchObject({ base: near(0.8), head: near(8 / 17), lostTo: "get_hours" });
    expect(probes?.edits).toEqual([
      { tools: ["get_port"], recovered: near(0), guilty: false },
      { tools: ["get_hours"], recovered: near(1), guilty: true },
    ]);
  });

  it("blames a new tool, two edits with a loss each, or swapped names as one edit", async () => {
    const { decide, write } = await gated({
      "more.json": { tools: [tool("find", "Any port."), ...TOOLS] },
      "head.json": { name: "head", snapshot: "more.json", override: { get_owner: REWORDED.get_owner } },
    });
    expect((await decide()).message).toMatch(/The cause is the edit to find\.$/);
    write({ "head.json": variant({ ...VAGUE, get_owner: { description: "Gives a name." } }) });
    expect((await decide()).message).toMatch(/edit to get_(owner|port), and that to get_(owner|port)\.$/);
    const swapped = {
      get_owner: { name: "get_port", description: "Gives the port." },
      get_port: { name: "get_owner", description: "Gives the owner." },
    };
    write({ "head.json": variant({ ...swapped, get_hours: REWORDED.get_hours }) });
    expect((await decide()).message).toMatch(/edit to get_owner and get_port\.$/);
  });

  it("blames the instructions", async () => {
    const lazy: Script = (seen) => (seen.system.includes("Call nothing") ? { [answerText()]: 1 } : byDescription(seen));
    const { decide } = await gated({ "head.json": variant(REWORDED, { instructions: "Call nothing." }) }, lazy);
    const { message, probes } = await decide();
    expect([message, probes?.losses[0]?.lostTo]).toEqual([expect.stringMatching(/edit to the instructions\.$/), null]);
  });

  it("fails one tool's loss that the suite's mean hides, and tries it in a second order", async () => {
    const { decide } = await gated({});
    const { reason, probes } = await decide({ margin: 0.2 });
    expect(reason).toBe("tool_worse");
    expect(probes?.tools[0]).toMatchObject({
      tool: "get_port",
      change: { value: near(-7 / 15) },
      reversed: { value: near(-7 / 15) },
    });
    expect((await decide({ margin: 0.2, toolMargin: 0.47 })).verdict).toBe("pass");
    expect((await decide({ margin: 0.15, toolMargin: 0.47 })).reason).toBe("worse");
  });

  it("compares wordings in base's order, and the new order by itself", async () => {
    const firstOffered: Script = (seen) => {
      const right = `get_${seen.prompt.split(" ").at(-1)}`;
      const share = offeredIn(seen.system)[0]?.name === right ? 0.9 : 0.4;
      return { [callText(right, { topic: "x" })]: share, [answerText()]: 1 - share };
    };
    const head = { name: "head", snapshot: "turned.json", override: REWORDED };
    const { decide, write } = await gated(
      { "turned.json": { tools: TOOLS.toReversed() }, "head.json": head },
      firstOffered,
    );
    const { verdict, probes } = await decide();
    expect([verdict, probes?.tools.map(({ change }) => change.value)]).toEqual(["pass", [near(0), near(0), near(0)]]);
    expect(probes?.order?.tools[0]).toMatchObject({ tool: "get_owner", change: { value: near(-0.5) } });
    write({ "tasks.json": [task("owner")], "head.json": { ...head, override: {} } });
    expect(await decide()).toMatchObject({ verdict: "fail", reason: "order" });
  });

  it("follows a tool that was renamed on the server, and fails one that was removed", async () => {
    const tools = TOOLS.map((each) => (each.name === "get_port" ? { ...each, name: "port" } : each));
    const first = { name: "first", prompt: "For x tell me the port", expect: { first: "get_port" } };
    const { decide, write } = await gated({ "head.json": { tools }, "tasks.json": [...TASKS, first] });
    expect(await decide()).toMatchObject({ verdict: "pass", probes: { change: { value: near(0) } } });
    write({ "head.json": { tools: TOOLS.slice(1) } });
    expect((await decide()).message).toMatch(/The cause is the edit to get_owner\.$/);
  });

  it("starts no server for a committed base and a snapshot", async () => {
    const marking = { command: process.execPath, args: ["-e", "fs.writeFileSync('started', '')"] };
    const { run, cwd } = await project({
      "base.json": { name: "base", server: marking, snapshot: "tools.json" },
      "head.json": { name: "head", snapshot: "tools.json", override: REWORDED },
    });
    for (const line of [
      "init",
      "add .",
      "-c user.name=t -c user.email=t@example.com -c commit.gpgsign=false commit -m Base",
    ]) {
      execFileSync("git", line.split(" "), { cwd, stdio: "pipe" });
    }
    const { code, stdout } = await run("gate --base git:HEAD:base.json --head head.json --by choice");
    expect([code, stdout, existsSync(join(cwd, "started"))]).toEqual([
      0,
      expect.stringContaining("PASS: On 9 tasks"),
      false,
    ]);
  });

  it("leaves out the tasks of a new tool, whose wins would hide a loss", async () => {
    const more = { name: "new", prompt: "For x tell me the cost", expect: { first: "get_cost" } };
    const tools = [...TOOLS, tool("get_cost", "Gives the cost.")];
    const { probes } = await (await gated({ "head.json": { tools }, "tasks.json": [...TASKS, more] })).decide();
    expect(probes).toMatchObject({ tasks: 9, change: { value: near(8 / 11 - 0.8) } });
  });
});

it("only --by call sees a loss in the arguments", async () => {
  const { decide } = await gated({ "head.json": variant({ get_port: { description: "The port of anything." } }) });
  expect((await decide()).verdict).toBe("pass");
  const { verdict, probes } = await decide({ by: "call" });
  expect(verdict).toBe("fail");
  expect(probes?.losses[0]).toMatchObject({
    base: near(0.6),
    head: near(0.4),
    wrongCall: { reason: "the wrong topic" },
  });
});

it("--by call passes a rewording although a call has too many spacings to follow", async () => {
  const topic = "a b c d e ".repeat(7).trim();
  const call = { name: "get_port", arguments: { topic } };
  const rare = [1, 2, 3, 4, 5, 6, 7, 8].map((spaces) => [JSON.stringify(call, null, spaces), 0.01]);
  const script = () => ({
    [`{"name": "get_port", "arguments": {"topic": "${topic}"}}`]: 0.92,
    ...Object.fromEntries(rare),
  });
  const files = { "tasks.json": [task("port", topic, { name: "port" })], "head.json": variant(VAGUE) };
  const { decide, run, cwd } = await gated(files, script);
  const { arms } = JSON.parse((await run("probe --toolsets base.json --format json")).stdout);
  expect(arms[0].call.high - arms[0].call.low).toBeGreaterThan(0.04);
  expect(await decide({ by: "call", out: join(cwd, "kept") })).toMatchObject({ verdict: "pass" });
  expect((await run("probe --toolsets base.json --out kept")).stderr).toContain("only one estimates calls");
});

describe("no pass for what was not measured", () => {
  const head = { "head.json": variant(REWORDED) };

  it("a base that is never right", async () => {
    const { decide } = await gated(head, () => ({ [answerText()]: 1 }));
    expect(await decide()).toMatchObject({ reason: "weak_base", exitCode: 3 });
  });

  it("a changed tool whose tasks neither side gets right, or that cannot be probed", async () => {
    const noHours: Script = (seen) => (seen.prompt.endsWith("hours") ? { [answerText()]: 1 } : byDescription(seen));
    const { decide, write } = await gated(head, noHours);
    expect(await decide()).toMatchObject({ reason: "uncovered", uncoveredTools: ["get_hours"] });
    const later = {
      name: "later",
      prompt: "For x tell me the port",
      expect: { ordered: true, calls: [{ tool: "get_port" }, { tool: "get_hours" }] },
    };
    write({ "tasks.json": [task("owner"), later] });
    expect(await decide()).toMatchObject({ reason: "uncovered", uncoveredTools: ["get_hours"] });
  });

  it("bounds too wide to tell", async () => {
    const { decide } = await gated(head, byDescription, { mostListed: 1 });
    expect(await decide()).toMatchObject({ verdict: "undecided", reason: "unexplored" });
  });

  it("a change behind the same definitions", async () => {
    const served = (name: string) => ({ name, server: server(`${name}-tools.json`) });
    const files = {
      "base.json": served("old"),
      "head.json": served("new"),
      "old-tools.json": TOOLS,
      "new-tools.json": TOOLS,
    };
    expect(await (await gated(files)).decide()).toMatchObject({ reason: "unseen", exitCode: 3 });
  });

  it("time that ran out", async () => {
    const { decide } = await gated(head);
    expect(await decide({ maxTime: "1ms" })).toMatchObject({ verdict: "undecided", reason: "max_time" });
  });
});

it("the command prints the figures, keeps the probes for report, and refuses flags of episodes", async () => {
  const { run, read } = await project({ "head.json": variant({ ...REWORDED, ...VAGUE }) });
  const line = "gate --base base.json --head head.json";
  const { code, stdout } = await run(`${line} --by choice --out kept --junit r.xml`);
  expect(code).toBe(1);
  expect(stdout).toContain("get_port: 80.0% → 33.3% (-46.7 points on 3 tasks), past the margin");
  expect(stdout).toContain("get_port: wins back all of the loss");
  expect(read("r.xml")).toMatch(/name="tool get_port"><failure/);
  expect((await run("report kept")).stdout).toContain("head against base");
  expect((await run(`${line} --by choice --max-pairs 5`)).stderr).toContain("--max-pairs");
  expect((await run(`${line} --tool-margin 0.2`)).stderr).toContain("--by choice");
  expect((await run(`${line} --by choice --model reference`)).stderr).toContain("--by episodes");
});
