import { expect, test } from "vitest";
import { incidents, questions, saved, withEvents } from "../../scenario/support.js";
import { tooltrial } from "../../support/cli.js";

test("check passes over all the bundled tool sets and scenarios", async () => {
  const { code, stdout, stderr } = await tooltrial(["check", "--format", "json"]);
  expect([code, stderr]).toEqual([0, ""]);
  const { toolsets, floor } = JSON.parse(stdout);
  expect(toolsets.length).toBeGreaterThanOrEqual(18);
  for (const { name, pairs } of toolsets) {
    const meant = (name.startsWith("analytics") ? questions : incidents).map((scenario) => scenario.name);
    const statuses = new Set(pairs.filter(({ scenario }) => meant.includes(scenario)).map(({ status }) => status));
    expect([...statuses].sort(), name).toEqual(name === "compact-dump" ? ["overflow", "solved"] : ["solved"]);
  }
  for (const { all, tiers } of floor) {
    expect(all.right / all.episodes).toBeLessThanOrEqual(0.35);
    expect(tiers.hard.right / tiers.hard.episodes).toBeLessThanOrEqual(0.25);
  }
});

test("a user's scenario of 20 lines, with a pasted log and pasted points, is solved", async () => {
  const text = `name: our-outage
servers:
  db: { role: postgres, name: orders-db }
  web: { role: nginx, count: 2 }
incident: { on: db, rule: { metric: db.failed_writes, above: 20 } }
timeline:
  - at: -20m
    on: db
    metric: disk.used_percent
    points: |
      2025-11-03T09:00:00Z 91.5
      2025-11-03T09:15:00Z 100
  - at: -4m
    on: db
    log: postgres
    evidence: No space left
    lines: |
      2025-11-03 09:16:02.114 UTC [812] LOG:  checkpoint starting: time
      2025-11-03 09:16:40.870 UTC [903] ERROR:  could not extend file "base/5/16402": No space left on device
answer: { cause: disk_full, on: db }`;
  expect(text.split("\n")).toHaveLength(20);
  const { code, stdout } = await tooltrial([
    "check",
    saved("our outage.yml", text),
    "--toolsets",
    "naive",
    "compact",
    "--seeds",
    "5",
  ]);
  expect(stdout).toContain("a script solves 2 of 2 combinations of scenario and tool set, on seeds 1 to 5");
  expect(code).toBe(0);
});

test("a tool that cuts the evidence fails; one that is missing, or a dump, is only reported", async () => {
  const mine = saved(
    "mine.yaml",
    `- { name: cut, extends: compact, tools: { query_logs: { calls: { patterns: { fields: [count] } } } } }
- { name: no-logs, extends: compact, tools: { query_logs: null } }`,
  );
  const { code, stdout } = await tooltrial([
    "check",
    mine,
    "--toolsets",
    "compact-dump",
    "analytics",
    "--scenarios",
    "socket-leak",
  ]);
  expect(stdout).toContain("FAIL socket-leak under cut: seed 1: query_logs leaves the evidence out");
  expect(stdout).toMatch(/no-logs:\s+socket-leak \(no tool runs logs.query or logs.summary/);
  expect(stdout).toMatch(/analytics:\s+socket-leak \(no tool shows incidents or servers/);
  expect(stdout).toMatch(/Too large for a context of 8192 tokens.*\s+compact-dump:/);
  expect(code).toBe(1);
});

test("it fails when there is nothing to prove", async () => {
  const { code, stdout } = await tooltrial(["check", "--toolsets", "analytics", "--scenarios", "null-discount"]);
  expect([code, stdout]).toEqual([1, expect.stringContaining("no tool set can reach any of the scenarios")]);
});

test("the errors of a scenario and of a tool set come together, with exit code 2", async () => {
  const scenario = saved("s.yaml", withEvents("{ at: -5m, on: bd, log: a, message: b, evidence: true }"));
  const { code, stdout, stderr } = await tooltrial([
    "check",
    scenario,
    saved("t.yaml", "name: a\nextends: naive\nclok: told"),
  ]);
  expect(stderr).toMatch(/s.yaml:7: .*Did you mean "db"\?\n.*t.yaml:3: .*Did you mean "clock"\?\n$/);
  expect([code, stdout]).toEqual([2, ""]);
});

test("tasks get a guessing baseline, with advice only where guessing does well", async () => {
  const described = { git_log: "Shows the commit history.", git_diff: "Shows changes between branches." };
  const tools = Object.entries(described).map(([name, description]) => ({
    name,
    description,
    inputSchema: { type: "object" },
  }));
  const snapshot = saved("git.snapshot.json", JSON.stringify({ tools }));
  const checked = async (prompts: string[], limits: object) => {
    const tasks = tools.map(({ name }, at) => ({
      name,
      prompt: prompts[at],
      expect: { calls: [{ tool: name }], ...limits },
    }));
    const smallTalk = { name: "hello", prompt: "Good morning!", expect: { calls: [] } };
    return (await tooltrial(["check", snapshot, saved("tasks.json", JSON.stringify([...tasks, smallTalk]))])).stdout;
  };
  const echoing = await checked(Object.values(described), {});
  expect(echoing).toMatch(
    /word matcher +3 of 3\ncalls everything +2 of 3\ncalls nothing +1 of 3\nMatching words.*Add max_calls/s,
  );
  const natural = await checked(["Who touched this last?", "What did Sam do differently?"], { max_calls: 1 });
  expect(natural).toMatch(/word matcher +1 of 3\ncalls everything +0 of 3\ncalls nothing +1 of 3\n\nPassed/);
});

test("placeholders get a warning, and no guessing baseline", async () => {
  const snapshot = saved(
    "one.snapshot.json",
    JSON.stringify({ tools: [{ name: "ping", inputSchema: { type: "object" } }] }),
  );
  const task = { name: "ping", prompt: "Use ping.", placeholder: true, expect: { calls: [{ tool: "ping" }] } };
  const { stdout, stderr } = await tooltrial(["check", snapshot, saved("tasks.json", JSON.stringify(task))]);
  expect(stderr).toContain("1 of 1 tasks are placeholders");
  expect(stdout).toMatch(/^(?!.*guessing).*Passed/s);
});
