import { expect, test, vi } from "vitest";
import { startTooltrial } from "../../support/cli.js";
import { byDescription, HOURS, OWNER, PORT, project, SWAPPED, server, task, variant } from "./support.js";

const alive = (pids: string) =>
  pids
    .trim()
    .split("\n")
    .filter((pid) => {
      try {
        return process.kill(Number(pid), 0);
      } catch {
        return false;
      }
    });

test("a harmless rewording passes, and the gate says what it could not see", async () => {
  const head = variant({
    get_owner: { description: "Says who is a service's owner." },
    get_hours: { description: "Gives the opening hours." },
  });
  const tasks = [task("owner", "payments"), task("port", "no such answer")];
  const { gate, read } = await project({ "head.json": head, "tasks.json": tasks });
  const { code, stdout, result } = await gate("--margin 0.2 --accept-uncovered get_hours");
  expect(code).toBe(0);
  expect(stdout).toContain(`get_owner: description "${OWNER.description}" → "Says who is a service's owner."`);
  expect(stdout).toMatch(
    /Never solved by base.*\n {2}port: 0\/\d+\n\nChanged tools that no scenario exercised\n {2}get_hours\n/,
  );
  expect(stdout).toMatch(/\nPASS: /);
  expect(result).toMatchObject({ verdict: "pass", reason: "no_worse", behaviour: { worse: [], scripted: false } });
  expect(alive(read("pids.txt"))).toEqual([]);
});

test("a swap of two tools fails, with the pair where the sides part, and its episodes can be kept", async () => {
  const { gate, run } = await project({ "head.json": SWAPPED });
  const { code, stdout, result } = await gate("--out kept");
  expect(code).toBe(1);
  expect(result.behaviour.worse.toSorted()).toEqual(["owner", "port"]);
  expect(result.behaviour.random).toMatchObject({ base: result.behaviour.random.pairs, head: 0 });
  expect(stdout).toMatch(/head\n {4}call: get_(owner|port) \(the server's get_(port|owner)\) \{\}/);
  const shown = await run("show kept --scenario owner --seed 1 --toolset head".split(" "));
  expect(shown.stdout).toContain("8431");
  const report = JSON.parse((await run("report kept --format json".split(" "))).stdout);
  expect(report.arms.map((arm) => arm.episodes)).toEqual([result.behaviour.pairs, result.behaviour.pairs]);
});

test("one broken task among twenty fails the gate by name, whatever the concurrency", async () => {
  const tasks = [task("owner"), ...Array.from({ length: 19 }, (_, index) => task("port", undefined, `port-${index}`))];
  const head = variant({ get_owner: { description: "Does a thing." } });
  const { gate, read } = await project({ "head.json": head, "tasks.json": tasks });
  const { code, result } = await gate("--junit junit.xml");
  expect(code).toBe(1);
  expect(result.behaviour).toMatchObject({ worse: ["owner"], parting: { scenario: "owner" } });
  expect(result.reason).toBe("collapsed");
  expect(read("junit.xml")).toMatch(/name="scenario owner"><failure/);
  expect(read("junit.xml")).toContain('tests="22" failures="2" errors="0"');
  expect((await gate("--concurrency 6")).result).toEqual(result);
});

test("running out of pairs is 3, with an estimate that is enough, unless --on-undecided says otherwise", async () => {
  const { gate } = await project();
  const { code, result, stdout } = await gate("--seeds 2");
  expect([code, result.reason, result.behaviour.pairs]).toEqual([3, "max_pairs", 4]);
  expect(stdout).toContain(`About ${result.behaviour.pairsToDecide} pairs in all`);
  const passed = await gate("--max-pairs 4 --on-undecided pass");
  expect([passed.code, passed.result.verdict]).toEqual([0, "undecided"]);
  expect(passed.stdout).toContain("UNDECIDED, COUNTED AS A PASS");
  expect((await gate("--max-pairs 4 --on-undecided fail")).code).toBe(1);
  expect((await gate(`--max-pairs ${result.behaviour.pairsToDecide}`)).code).toBe(0);
});

test("--max-time ends a request that hangs", async () => {
  const { gate } = await project({}, () => ({ fail: "hang" }));
  const { code, result } = await gate("--max-time 300ms");
  expect([code, result.reason]).toEqual([3, "max_time"]);
});

test("a base that solves nothing cannot decide", async () => {
  const { gate } = await project({}, () => "I cannot.");
  const { code, result } = await gate();
  expect([code, result.reason]).toEqual([3, "weak_base"]);
});

test("identical sides pass with no model", async () => {
  const { gate, model } = await project({ "head.json": { name: "copy", server: server() } });
  const { code, stdout, result } = await gate();
  expect([code, result.reason, model.requests, model.probes]).toEqual([0, "identical", [], []]);
  expect(stdout).toMatch(/Not compared\n.*none was asked.*\n.*same server.*\n.*no snapshot/);
});

test("token growth is checked first, with no model", async () => {
  const head = variant({ get_owner: { description: `${OWNER.description} ${"And more. ".repeat(10)}` } });
  const { gate, run, model } = await project({ "head.json": head });
  const { code, result } = await gate();
  expect([code, result.reason]).toEqual([1, "token_growth"]);
  expect(result.tokens.head).toBe(JSON.parse((await run(["inspect", "head.json", "--format", "json"])).stdout).tokens);
  const allowed = await gate("--tokens-only --max-token-growth 50%");
  expect([allowed.code, allowed.result.reason]).toEqual([0, "tokens_only"]);
  const dry = await gate("--dry-run --max-token-growth 50%");
  expect([dry.code, dry.result.message]).toEqual([0, "openai:fake would play up to 300 pairs, on 2 scenarios."]);
  expect([model.requests, model.probes]).toEqual([[], []]);
});

test("an unchanged base costs no model call the second time", async () => {
  const { gate, write, model } = await project();
  const ofBase = () => model.requests.filter(({ tools }) => tools?.[0]?.function.description === OWNER.description);
  await gate();
  const first = { all: model.requests.length, base: ofBase().length };
  expect(first.base).toBeGreaterThan(0);
  await gate();
  expect(model.requests).toHaveLength(first.all);
  write({ "head.json": variant({ get_owner: { description: "Finds a service's owner." } }) });
  expect((await gate()).code).toBe(0);
  expect(ofBase()).toHaveLength(first.base);
  expect(model.requests).toHaveLength(first.all + first.base);
});

test("a model that fails for head alone is 4, never a regression or a pass", async () => {
  const { gate, read } = await project({}, (request) =>
    request.tools?.[0]?.function.description === OWNER.description
      ? byDescription(request)
      : { status: 503, body: { error: { message: "overloaded" } }, headers: { "retry-after": "0" } },
  );
  const { code, result, stderr } = await gate("--on-undecided pass --junit junit.xml");
  expect([code, result.verdict]).toEqual([4, "error"]);
  expect(stderr).toContain("overloaded");
  expect(read("junit.xml")).toContain('failures="0" errors="1"');
});

test("a model that is not there is 4", async () => {
  const { gate, model } = await project();
  await model.close();
  const { code, result } = await gate();
  expect([code, result.verdict]).toEqual([4, "error"]);
});

test("a server that crashes, or does not start, is 4", async () => {
  const { gate, write, read } = await project({
    "head.json": { name: "head", server: server("new.json") },
    "new.json": [{ ...OWNER, reply: "crash" }, PORT, HOURS],
  });
  const crashed = await gate();
  expect([crashed.code, crashed.result.verdict]).toEqual([4, "error"]);
  write({ "head.json": { name: "head", server: server("absent.json") } });
  expect((await gate()).code).toBe(4);
  expect(alive(read("pids.txt"))).toEqual([]);
});

test("Ctrl-C is 130, and leaves no server", async () => {
  const { cwd, env, model, read } = await project({}, () => ({ fail: "hang" }));
  const { child, done } = startTooltrial("gate --base base.json --head head.json".split(" "), { cwd, env });
  await vi.waitFor(() => expect(model.hanging()).toBe(1), 60_000);
  child.kill("SIGINT");
  expect(await done).toMatchObject({ code: 130, stdout: "" });
  expect(alive(read("pids.txt"))).toEqual([]);
});

test("bad flags are 2, all at once", async () => {
  const { gate } = await project();
  const { code, stderr } = await gate("--margin 10 --max-pairs x --max-token-growth 0.2 --max-time 5 --model a:b c:d");
  expect(code).toBe(2);
  expect(stderr.match(/--[a-z-]+/g)).toEqual([
    "--margin",
    "--max-pairs",
    "--max-token-growth",
    "--max-time",
    "--model",
  ]);
});
