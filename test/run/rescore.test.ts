import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { gate, rescore, run } from "../../src/index.js";
import { DESCRIPTIONS, office, stored, task, wordMatcher } from "../library/support.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { stubModel } from "./support.js";

const filesOf = (folder) =>
  ["run.json", "tools.json", "episodes.jsonl"].map((name) =>
    readFileSync(join(folder, name), "utf8")
      .trim()
      .split(name.endsWith("l") ? "\n" : "\0")
      .map((text) => JSON.parse(text)),
  );

async function taskRun(more = {}) {
  const scenarios = [task("owner"), task("port")];
  const toolsets = { name: "office", server: office() };
  return (await run({ toolsets, scenarios, model: wordMatcher(), seeds: 1, out: tempFolder(), ...more })).folder;
}

test("rescoring a fresh run changes nothing, whatever its episodes met", async () => {
  const { url } = await stubModel();
  const settings = { model: ["openai:fake", "reference"], baseUrl: url, calls: "prompted", cache: false, seeds: 2 };
  const incidents = await run({
    ...settings,
    scenarios: ["heap-leak", "slowest-span"],
    toolsets: ["naive", "compact"],
    out: tempFolder(),
  });
  const outcomes = (await stored(incidents.folder)).flatMap(({ calls }) => calls.map(({ outcome }) => outcome));
  expect(outcomes).toEqual(expect.arrayContaining(["ok", "unknown_reference"]));
  for (const folder of [incidents.folder, await taskRun()]) {
    const out = tempFolder();
    expect(await rescore(folder, { out })).toMatchObject({ gained: 0, lost: 0 });
    expect(filesOf(out)).toEqual(filesOf(folder));
  }
});

test("scores come from the record, and not from the scores that were stored", async () => {
  const folder = await taskRun();
  const right = readFileSync(join(folder, "episodes.jsonl"), "utf8");
  writeFiles(folder, {
    "episodes.jsonl": right.replaceAll('"solved":true', '"solved":false').replaceAll('"ok"', '"repeat"'),
  });
  const out = tempFolder();
  expect(await rescore(folder, { out })).toMatchObject({ episodes: 2, gained: 2 });
  expect(await stored(out)).toEqual(
    right
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  );
});

test("the command takes edited expectations, and the result is the run that they would have given", async () => {
  const edited = [task("owner"), task("port", { expect: { calls: [{ tool: "get_hours" }], never: ["get_port"] } })];
  const cwd = writeFiles(tempFolder(), { "tasks.json": JSON.stringify(edited) });
  const done = await tooltrial(["rescore", await taskRun(), "--scenarios", "tasks.json", "--out", "again"], { cwd });
  expect([done.code, done.stderr]).toEqual([0, expect.stringContaining("0 became solved, and 1 unsolved")]);
  const untimed = (folder) =>
    JSON.parse(JSON.stringify(filesOf(folder), (key, value) => (key === "timing" ? 0 : value)));
  expect(untimed(join(cwd, "again"))).toEqual(untimed(await taskRun({ scenarios: edited })));
});

test.each([
  [{ prompt: "Which port?" }, "now has another prompt"],
  [{ system: "Be brief." }, "now has another prompt"],
  [{ expect: { calls: [{ tool: "get_prot" }] } }, 'Did you mean "get_port"'],
  [{ name: "other" }, "never played"],
])("an edit of %j is refused, and leaves no folder", async (edit, message) => {
  const out = join(tempFolder(), "again");
  await expect(rescore(await taskRun(), { out, scenarios: task("port", edit) })).rejects.toThrow(message);
  expect(existsSync(out)).toBe(false);
});

test("it never writes into a run, and says when a program's scorer is left out", async () => {
  const folder = await taskRun({ scorer: () => false });
  await expect(rescore(folder, { out: folder })).rejects.toThrow("holds a run already");
  const warnings = [];
  expect((await rescore(folder, { out: tempFolder(), warn: (text) => warnings.push(text) })).gained).toBe(2);
  expect(warnings).toEqual([expect.stringContaining("own scorer")]);
});

test("a scorer that fails leaves nothing in the way of the next attempt", async () => {
  const [folder, out] = [await taskRun(), tempFolder()];
  const scorer = ({ scenario }) => scenario === "owner" || Promise.reject(new Error("the judge is down"));
  await expect(rescore(folder, { out, scorer })).rejects.toThrow("the judge is down");
  expect((await rescore(folder, { out })).episodes).toBe(2);
});

test("an edited task follows a rename, as it did in the gate", async () => {
  const head = office({ get_port: undefined, port_of: DESCRIPTIONS.get_port });
  const out = tempFolder();
  await gate({ base: office(), head, scenarios: task("port"), model: wordMatcher(), maxPairs: 2, out });
  const scenarios = task("port", { expect: { calls: [{ tool: "get_port" }], max_calls: 5 } });
  expect(await rescore(out, { out: tempFolder(), scenarios })).toMatchObject({ episodes: 4, gained: 0, lost: 0 });
});

test("a scorer's refusal is not reported as a wrong answer, and rescoring lifts it", async () => {
  const given = { toolsets: "compact", scenarios: "heap-leak", model: "reference", seeds: 1, out: tempFolder() };
  const { folder, summary } = await run({ ...given, scorer: () => ({ solved: false, reason: "too slow" }) });
  expect(summary.arms[0]).toMatchObject({
    solved: { value: 0 },
    right: { value: 1 },
    mistakes: [{ kind: "overruled", reason: "too slow" }],
  });
  const [episode] = await stored((await rescore(folder, { out: tempFolder() })).folder);
  expect([episode.solved, episode.overruled]).toEqual([true, undefined]);
});
