import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { probe } from "../../../src/index.js";
import { fakeOpenAi } from "../../support/fake-openai.js";
import { callText } from "../../support/fake-prober.js";
import { project, TASKS, TOOLS, task, variant } from "./support.js";

const BOTH = "probe --toolsets base.json head.json";
const near = (value: number) => expect.closeTo(value, 2);

describe("tooltrial probe", () => {
  it("prints the model's probabilities, and their paired difference", async () => {
    const { run } = await project();
    const { code, stdout } = await run(`${BOTH} --format json`);
    const { format, arms, comparisons } = JSON.parse(stdout);
    expect([code, format]).toEqual([0, 1]);
    expect(arms[0]).toMatchObject({
      toolset: "base",
      exact: true,
      choice: { value: near(0.8), low: near(0.8), high: near(0.8) },
      call: { value: near(0.6) },
    });
    expect(arms[1].tasks[3]).toMatchObject({
      name: "port-billing",
      choice: near(1 / 3),
      tools: { get_owner: near(1 / 3), get_port: near(1 / 3) },
      none: 0,
      unexplored: near(0),
    });
    // Three tasks of nine lose 7/15. The rest lose nothing, so the deviation is 7/30, and t(8) is 2.306.
    const [difference, margin] = [-7 / 45, (2.306 * 7) / 30 / 3];
    expect(comparisons[0]).toMatchObject({
      base: "base",
      head: "head",
      metric: "choice",
      difference: near(difference),
    });
    expect(comparisons[0].low).toBeLessThanOrEqual(difference - margin + 0.001);
    expect(comparisons[0].verdict).toBe("unclear");
  });

  it("says what to fix, and leaves the call out when asked to", async () => {
    const { run } = await project();
    const { stdout } = await run(BOTH);
    expect(stdout).toContain("get_port → get_owner: 33.3%, on 3 tasks");
    expect(stdout).toMatch(/port-\w+ "For \w+ tell me the port": 60.0% → 25.0%, lost to get_(owner|hours)/);
    expect(stdout).toContain("the wrong topic");
    const { arms, comparisons } = JSON.parse((await run(`${BOTH} --by choice --format json`)).stdout);
    expect([arms[0].call, arms[0].evaluatedTokens, comparisons.length]).toEqual([undefined, 0, 1]);
  });

  it("counts paraphrases of one request once", async () => {
    const again = ["a", "b", "c"].map((topic) => task("port", topic, { paraphrase_of: "port-billing" }));
    const { run } = await project({ "tasks.json": [task("owner"), task("port"), ...again] });
    const { comparisons } = JSON.parse((await run(`${BOTH} --by choice --format json`)).stdout);
    expect(comparisons[0].difference).toEqual(near(-7 / 30));
  });

  it("gives the tasks that need no call a row in the confusion matrix and among the tools", async () => {
    const greeting = { name: "greeting", prompt: "Hello there", expect: { calls: [] } };
    const { run } = await project({ "tasks.json": [...TASKS, greeting], "turned.json": { tools: TOOLS.toReversed() } });
    const { stdout } = await run("probe --toolsets head.json turned.json --by choice --format html");
    const cells = [...stdout.matchAll(/<td class="(\w+)"[^>]* title="([^"]*)"/g)].map(
      ([, kind, title]) => `${kind} ${title}`,
    );
    expect(cells.slice(4, 8)).toEqual([
      "wrong get_port → get_owner: 33.3%",
      "right get_port → get_port: 33.3%",
      "wrong get_port → get_hours: 33.3%",
      "wrong get_port → no call: 0.0%",
    ]);
    expect(cells[15]).toBe("right no call → no call: 90.0%");
    expect(stdout).toContain("different orders");
    expect((await run("probe --toolsets head.json --by choice")).stdout).toMatch(/^\(no call\) +- +1 +90\.0%$/m);
  });

  it("shows as a range what a server leaves unlisted, and claims no difference from it", async () => {
    const { run } = await project({}, undefined, { mostListed: 2 });
    const { arms, comparisons } = JSON.parse((await run(`${BOTH} --by choice --format json`)).stdout);
    const { low, high } = arms[0].choice;
    expect([low < 0.8 + 1e-6, high > 0.8, high - low > 0.05]).toEqual([true, true, true]);
    expect(comparisons[0]).toMatchObject({ verdict: "unclear" });
    expect((await run(`${BOTH} --by choice`)).stdout).toMatch(/base +[\d.]+% to [\d.]+%/);
  });

  it("keeps strict bounds beside an estimate that follows one wording of free text", async () => {
    const properties = { note: { type: "string" }, topic: { type: "string" } };
    const tools = [{ name: "get_port", inputSchema: { type: "object", properties, required: ["note", "topic"] } }];
    const script = () => ({
      [callText("get_port", { note: "Some", topic: "billing" })]: 0.6,
      [callText("get_port", { note: "Other", topic: "wrong" })]: 0.4,
    });
    const { run } = await project({ "tools.json": { tools }, "tasks.json": [task("port")] }, script);
    const [arm] = JSON.parse((await run("probe --toolsets base.json --format json")).stdout).arms;
    expect(arm).toMatchObject({ call: { low: near(0.6), high: near(1) }, callEstimate: { low: near(1), tasks: 1 } });
    expect((await run("probe --toolsets base.json")).stdout).toMatch(/free text.*60.0% to 100.0%/s);
  });

  it("resumes a torn folder, and asks nothing that the cache holds", async () => {
    const { run, model, read, cwd } = await project();
    const first = JSON.parse((await run(`${BOTH} --out kept --no-cache --format json`)).stdout);
    const whole = model.usage.evaluatedTokens;
    expect(first.arms[0].evaluatedTokens + first.arms[1].evaluatedTokens).toBe(whole);
    writeFileSync(join(cwd, "kept/probes.jsonl"), read("kept/probes.jsonl").slice(0, -30));
    const resumed = await run(`${BOTH} --out kept --no-cache --format json`);
    expect(resumed.stderr).toContain("for 1 probe, and reused 17 earlier probes");
    expect(JSON.parse(resumed.stdout).comparisons).toEqual(first.comparisons);

    await run(BOTH);
    const cached = model.usage.passes;
    expect((await run(`${BOTH} --out other`)).stdout).toContain("Every probe came from the cache");
    expect(model.usage.passes).toBe(cached);
  });

  it("keeps a folder to one version of its inputs, and to one kind of record", async () => {
    const { run, write } = await project();
    await run(`${BOTH} --out kept`);
    const episodes = await run("run --toolsets base.json --model reference --out kept");
    expect([episodes.code, episodes.stderr]).toEqual([2, expect.stringContaining("it is of probes")]);
    write({ "head.json": variant({ get_port: { description: "Another." } }) });
    const edited = await run(`${BOTH} --out kept`);
    expect([edited.code, edited.stderr]).toEqual([2, expect.stringContaining("tool set head differs")]);
  });

  it("is read by report and leaderboard, beside episodes", async () => {
    const { run, cwd } = await project();
    const { stdout } = await run("probe --toolsets head.json base.json");
    const [folder] = readdirSync(join(cwd, "results"));
    expect((await run(`report results/${folder}`)).stdout).toBe(stdout);
    const turned = JSON.parse((await run("report results --base base --format json")).stdout);
    expect(turned.comparisons[0]).toMatchObject({ base: "base", difference: near(-7 / 45) });
    await run("run --toolsets base.json --model reference --seeds 1");
    const board = (await run("leaderboard results")).stdout;
    expect(board).toMatch(/reference.*probes of 9 tasks.*\| base \| 60.0%.*\| head \| 48.3%/s);
    expect((await run("report results")).stderr).toContain("Probes and episodes are reported apart");
  });

  it("keeps a request as text in every format", async () => {
    const prompt = "For <script>x</script>|\u001b[2J tell me the port";
    const { run } = await project({ "tasks.json": [{ ...task("port"), prompt }] });
    for (const format of ["text", "markdown", "html"]) {
      const { stdout } = await run(`${BOTH} --format ${format}`);
      expect(stdout).toContain("tell me the port");
      expect(stdout).not.toContain("\u001b");
      if (format !== "text") expect(stdout).not.toMatch(/(?<!\\)<script/);
    }
  });

  it("exits 2 with the command that samples, where the server has no probabilities", async () => {
    const { run } = await project();
    const other = await fakeOpenAi(() => "Hello.");
    onTestFinished(() => other.close());
    const { code, stderr } = await run(`${BOTH} --base-url ${other.url}`);
    expect(code).toBe(2);
    expect(stderr).toContain(
      `tooltrial run --toolsets base.json head.json --scenarios tasks.json --model openai:fake --base-url ${other.url}`,
    );
  });

  it.each([
    ["probe", "with --toolsets"],
    ["probe --toolsets base.json compact", "is simulated"],
    ["probe --toolsets compact", "owner-billing is a task"],
    ["probe --toolsets base.json --seeds 2", "--seeds is for simulated tool sets"],
    ["probe --toolsets compact --scenarios easy --by choice", "--by is for a real server's tasks"],
    ["probe --toolsets base.json --scenarios easy", "takes tasks, not incidents"],
    ["probe --toolsets base.json --scenarios vague.json", "nothing to probe"],
    ["probe --toolsets base.json --calls native", "constrained calls"],
    ["probe --toolsets base.json --context-size 256", "base, task owner-billing: The prompt"],
  ])("refuses %s", async (line, reason) => {
    const { run } = await project({ "vague.json": [{ name: "vague", prompt: "Hi", expect: { answer: "Hello" } }] });
    const { code, stderr } = await run(line);
    expect([code, stderr]).toEqual([2, expect.stringContaining(reason)]);
  });

  it("falls back on the snapshot of a server that does not start, and says so", async () => {
    const server = { command: process.execPath, args: ["-e", "process.exit(1)"] };
    const { run } = await project({ "base.json": { name: "base", server, snapshot: "tools.json" } });
    const { code, stderr } = await run("probe --toolsets base.json --by choice");
    expect([code, stderr]).toEqual([0, expect.stringContaining("base: Its snapshot is probed")]);
  });

  it("watches for edits, survives a broken one, and evaluates only what is stale", async () => {
    const { start, write, cwd } = await project({ "head.json": variant({}) });
    const { child, done } = start("probe --toolsets head.json --by choice --watch --no-cache");
    onTestFinished(() => void child.kill());
    let said = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (said += text));
    const hear = async (text: string) => {
      await vi.waitFor(() => expect(said).toMatch(new RegExp(`${text}.*Watching`, "s")), { timeout: 20_000 });
      said = "";
    };
    await hear("for 9 probes[.]");
    write({ "tasks.json": [...TASKS, task("port", "maps")] });
    await hear("for 1 probe, and reused 9 earlier");
    writeFileSync(join(cwd, "head.json"), "{");
    await hear("error: ");
    write({ "head.json": variant({ get_port: { description: "Gives a number." } }) });
    await hear("for 10 probes, and reused 10 earlier");
    child.kill("SIGINT");
    expect((await done).stdout).toContain("head against head@start");
  });
});

it("the library's probe() gives the folder and the summary", async () => {
  const { options, cwd } = await project();
  const out = join(cwd, "kept");
  const { folder, summary } = await probe({ ...options, toolsets: join(cwd, "tools.json"), by: "choice", out });
  expect([folder, summary.arms[0]?.choice.value]).toEqual([out, near(0.8)]);
});
