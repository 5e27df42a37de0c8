import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { MAIN, startTooltrial, tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { contentOf, episodesIn, nameOf, stubModel, wander } from "./support.js";

const small = ["--scenarios", "export-fills-disk", "heap-leak", "--seeds", "4", "--no-cache"];
const run = (model, out, ...more) => tooltrial(["run", ...model.flags, ...small, "--out", out, ...more]);
let model;
let whole;

beforeAll(async () => {
  model = await stubModel();
  const out = tempFolder();
  await run(model, out);
  whole = contentOf(out);
  expect(whole).toHaveLength(16);
});

/** A model that stops answering at its nth request. */
async function stallingModel(nth) {
  let stall;
  const stalled = new Promise((resolve) => {
    stall = resolve;
  });
  let requests = 0;
  const stalling = await stubModel((request) => {
    if (++requests !== nth) return wander(request);
    stall();
    return { fail: "hang" };
  });
  return { ...stalling, stalled };
}

test("Ctrl-C exits 130 with a fair comparison, and the same command plays only the rest", async () => {
  const stalling = await stallingModel(model.requests.length - 12);
  const out = tempFolder();
  const { child, done } = startTooltrial(["run", ...stalling.flags, ...small, "--out", out]);
  await stalling.stalled;
  child.kill("SIGINT");
  expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining("The same command resumes") });

  const before = readFileSync(join(out, "episodes.jsonl"), "utf8");
  const { comparisons } = JSON.parse((await tooltrial(["report", out, "--format", "json"])).stdout);
  expect(comparisons.find(({ metric }) => metric === "solved").pairs).toBeGreaterThanOrEqual(4);
  expect((await run(stalling, out)).code).toBe(0);
  expect(readFileSync(join(out, "episodes.jsonl"), "utf8").startsWith(before)).toBe(true);
  expect(contentOf(out)).toEqual(whole);
});

test.each([1, 200])("a last line that lost %i bytes is mended", async (bytes) => {
  const out = tempFolder();
  await run(model, out, "--seeds", "2");
  const file = join(out, "episodes.jsonl");
  truncateSync(file, statSync(file).size - bytes);
  expect((await run(model, out)).code).toBe(0);
  expect(contentOf(out)).toEqual(whole);
});

test("a damaged line in the middle is named, and nothing is rewritten", async () => {
  const out = tempFolder();
  await run(model, out, "--seeds", "1");
  const file = join(out, "episodes.jsonl");
  const damaged = readFileSync(file, "utf8").replace("\n{", "\n<");
  writeFileSync(file, damaged);
  expect(await run(model, out)).toMatchObject({ code: 2, stderr: expect.stringContaining("episodes.jsonl:2: ") });
  expect(readFileSync(file, "utf8")).toBe(damaged);
});

test("a disk that fills keeps every finished episode", async () => {
  const out = tempFolder();
  const command = [process.execPath, MAIN, "run", ...model.flags, ...small, "--out", out];
  const limited = spawn("bash", ["-c", 'ulimit -f 20; exec "$@"', "-", ...command], { cwd: tempFolder() });
  const [stderr, [code]] = await Promise.all([limited.stderr.toArray(), once(limited, "close")]);
  expect([code, stderr.join("")]).toEqual([4, expect.stringContaining("Finished episodes are safe")]);
  expect(episodesIn(out).length).toBeGreaterThan(0);
  expect((await run(model, out)).code).toBe(0);
  expect(contentOf(out)).toEqual(whole);
});

test("episodes that the server failed exit 4, and are played again", async () => {
  let failures = 2;
  const flaky = await stubModel((request) => (failures-- > 0 ? { status: 400, body: {} } : wander(request)));
  const out = tempFolder();
  expect((await run(flaky, out)).code).toBe(4);
  expect(episodesIn(out).filter(({ ending }) => ending === "error")).toHaveLength(2);
  expect((await run(flaky, out)).code).toBe(0);
  expect(contentOf(out)).toEqual(whole);
});

test("two processes cannot write one folder", async () => {
  const stalling = await stallingModel(1);
  const out = tempFolder();
  const first = startTooltrial(["run", ...stalling.flags, ...small, "--out", out]);
  await stalling.stalled;
  const second = await run(stalling, out);
  first.child.kill("SIGKILL");
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining(`by process ${first.child.pid}`) });
});

test("more scenarios and tool sets extend a run", async () => {
  const out = tempFolder();
  await tooltrial(["run", ...model.flags, "--scenarios", "heap-leak", "--toolsets", "naive", "--out", out]);
  expect(episodesIn(out)).toHaveLength(3);
  expect((await run(model, out)).code).toBe(0);
  expect(contentOf(out)).toEqual(whole);
});

test("changed inputs are refused by name, or start a new run where the folder is not named", async () => {
  const cwd = writeFiles(tempFolder(), { "mine.yaml": "name: mine\nextends: compact\n" });
  const flags = ["run", "--model", "reference", "--scenarios", "heap-leak", "--toolsets", "naive", "mine.yaml"];
  const runs = () => readdirSync(join(cwd, "results"));
  await tooltrial(flags, { cwd });
  await tooltrial([...flags, "--seeds", "4"], { cwd });
  expect(runs()).toHaveLength(1);

  writeFiles(cwd, { "mine.yaml": "name: mine\nextends: compact\ntime: unix-seconds\n" });
  const { code, stderr } = await tooltrial([...flags, "--out", join("results", runs()[0]), "--max-steps", "9"], {
    cwd,
  });
  expect(code).toBe(2);
  expect(stderr).toContain("the content of tool set mine differs");
  expect(stderr).toContain("the step limit differs: 10 against 9");
  await tooltrial(flags, { cwd });
  expect(runs()).toHaveLength(2);
});

test("shards keep pairs together, and report joins them", async () => {
  const shards = [tempFolder(), tempFolder(), tempFolder()];
  for (const [index, out] of shards.entries()) await run(model, out, "--shard", `${index + 1}/3`);
  expect(contentOf(...shards)).toEqual(whole);
  for (const names of shards.map((out) => episodesIn(out).map(nameOf))) {
    expect(names.map((name) => name.replace("naive", "compact")).every((name) => names.includes(name))).toBe(true);
  }
  const { arms } = JSON.parse((await tooltrial(["report", ...shards, "--format", "json"])).stdout);
  expect(arms.map(({ episodes }) => episodes)).toEqual([8, 8]);
});

test("a folder holds no path, address or key", async () => {
  const cwd = writeFiles(tempFolder(), { "mine.yaml": "name: mine\nextends: compact\n" });
  const flags = [...model.flags, ...small, "--toolsets", join(cwd, "mine.yaml"), "--out", "run"];
  await tooltrial(["run", ...flags], { cwd, env: { OPENAI_API_KEY: "sk-very-secret" } });
  const stored = readdirSync(join(cwd, "run")).map((name) => readFileSync(join(cwd, "run", name), "utf8"));
  expect(stored).toHaveLength(3);
  for (const secret of [cwd, model.origin, "sk-very-secret"]) expect(stored.join()).not.toContain(secret);
});

test("both arms of a pair get the same sampling seeds, and no two pairs do", async () => {
  const own = await stubModel();
  await run(own, tempFolder());
  const firstSeeds = own.requests.filter(({ messages }) => messages.length === 2).map(({ seed }) => seed);
  expect(firstSeeds).toHaveLength(16);
  expect(new Set(firstSeeds).size).toBe(8);
});

test("a dry run counts what is stored and cached, and asks and writes nothing", async () => {
  const own = await stubModel();
  const options = { cwd: tempFolder(), env: { TOOLTRIAL_CACHE_DIR: tempFolder() } };
  const flags = ["run", ...own.flags, "--scenarios", "heap-leak"];
  await tooltrial([...flags, "--seeds", "3", "--out", "elsewhere"], options);
  await tooltrial([...flags, "--seeds", "1", "--out", "run"], options);
  const asked = own.requests.length;

  const { stdout } = await tooltrial([...flags, "--seeds", "20", "--out", "run", "--dry-run"], options);
  expect(stdout).toMatch(/episodes +40 .*\nalready done +2 in run\ncached +4 .*\nleft to run +34\nlikely time/);
  expect(stdout).toMatch(/could detect +compact against naive: a difference of \d+ points/);
  expect(own.requests).toHaveLength(asked);
  expect(episodesIn(join(options.cwd, "run"))).toHaveLength(2);
});
