import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import {
  type Calls,
  calling,
  episodeOf,
  expecting,
  fakeModel,
  open,
  project,
  reader,
  scripted,
  texts,
  writer,
} from "./support.js";

const SCRIPT = {
  tools: [reader("owner"), reader("count"), writer("bump"), reader("broken")],
  calls: {
    owner: { text: "<service> belongs to <TEAM>" },
    count: { count: 0 },
    bump: { count: 1 },
    broken: { error: "boom" },
  },
};
const newFile = () => join(tempFolder(), "replies.json");

async function record(fields: object, file: string, ...episodes: Calls[]) {
  const provider = await open(fields, { record: file });
  const results = [];
  for (const calls of episodes) results.push(await episodeOf(provider, calls));
  await provider.close();
  return results;
}

test("a replay gives the recorded run with no server and no secret, and counts the calls that it lacks", async () => {
  const mine = scripted(SCRIPT);
  const server = { ...mine.server, env: { TEAM: "payments", TOKEN: "${MY_TOKEN}" } };
  const user = project({ server }, expecting("owner", { answer: { contains: "payments" } }));
  const env = { MY_TOKEN: "tok-12345" };
  const { flags } = await fakeModel(calling(["owner", { service: "billing" }]));
  const live = await user.run(flags, env);
  const recorded = await user.run([...flags, "--record", "replies.json"], env);
  expect(mine.heard("tools/call")).toHaveLength(2);

  const replayed = await user.run([...flags, "--replay", "replies.json"]);
  expect(new Set([live, recorded, replayed].map(({ folder }) => folder)).size).toBe(3);
  expect(replayed.episodes).toMatchObject([{ solved: true, transcript: live.episodes[0].transcript }]);

  const other = await fakeModel(calling(["owner", { service: "cart" }]));
  const missed = await user.run([...other.flags, "--replay", "replies.json", "--out", "missed"]);
  expect(missed.episodes).toMatchObject([{ solved: false, calls: [{ executed: false, notRun: "not_recorded" }] }]);
  expect(missed.stdout).toMatch(/calls not run: 1 not.recorded/);
  expect(mine.heard("start")).toHaveLength(2);
});

test("a reply is replayed only after the writes that came before it", async () => {
  const fields = { server: scripted(SCRIPT).server, allow: "all" };
  const file = newFile();
  const calls: Calls = [["count"], ["bump"], ["count"], ["broken"]];
  const [live] = await record(fields, file, calls);
  expect(texts(live)).toEqual(["0", "1", "1", "boom"]);
  const replay = await open(fields, { replay: file });
  expect(await episodeOf(replay, calls)).toEqual(live);
  expect(await episodeOf(replay, [["bump"], ["bump"], ["count"]])).toMatchObject([
    { text: "1" },
    { notRun: "not_recorded" },
    { notRun: "not_recorded" },
  ]);
});

test("recording again adds calls, and the order of episodes or arguments leaves no trace", async () => {
  const fields = { server: scripted(SCRIPT).server };
  const [together, apart] = [newFile(), newFile()];
  await record(fields, together, [["owner", { service: "a", deep: true }]], [["owner", { service: "b" }]]);
  await record(fields, apart, [["owner", { service: "b" }]]);
  await record(fields, apart, [["owner", { deep: true, service: "a" }]]);
  expect(readFileSync(apart, "utf8")).toBe(readFileSync(together, "utf8"));
});

test("two servers in one file keep their own replies", async () => {
  const { server } = scripted(SCRIPT);
  const file = newFile();
  const toolsets = ["red", "blue"].map((name) => ({ name, server: { ...server, env: { TEAM: name } } }));
  for (const fields of toolsets) await record(fields, file, [["owner", { service: "a" }]]);
  for (const fields of toolsets) {
    const replay = await open(fields, { replay: file });
    expect(texts(await episodeOf(replay, [["owner", { service: "a" }]]))).toEqual([`a belongs to ${fields.name}`]);
  }
});

test("a recording outlasts a rewording and a rename, which the snapshot carries", async () => {
  const { server } = scripted(SCRIPT);
  const user = project(
    { server, snapshot: "mine.snapshot.json" },
    expecting(["count", "total"], { answer: { contains: "0" } }),
  );
  await record({ server }, join(user.cwd, "replies.json"), [["count"]]);
  user.write("mine.snapshot.json", { format: 1, tools: [reader("total", { description: "New words." })] });
  const model = await fakeModel(calling(["total"]));
  const { stderr, episodes } = await user.run([...model.flags, "--replay", "replies.json"]);
  expect(episodes, stderr).toMatchObject([{ solved: true, calls: [{ tool: "total", executed: true }] }]);
  expect(model.requests[0].tools?.[0].function.description).toBe("New words.");
});

test("a gate that was recorded gives the same verdict from the file", async () => {
  const mine = scripted(SCRIPT);
  const user = project({ server: mine.server }, expecting("count", { answer: { contains: "0" } }));
  user.write("head.yaml", { name: "head", extends: "./toolset.yaml", override: { count: { name: "total" } } });
  const { flags } = await fakeModel(calling(["count"]));
  const gate = (tape: string) =>
    tooltrial(
      [
        "gate",
        "--base",
        "toolset.yaml",
        "--head",
        "head.yaml",
        "--scenarios",
        "tasks.yaml",
        ...flags,
        tape,
        "replies.json",
      ],
      { cwd: user.cwd },
    );
  expect(await gate("--record")).toMatchObject({ code: 1 });
  mine.rewrite({ exit: 1 });
  expect(await gate("--replay")).toMatchObject({ code: 1 });
});

test("a file that is no recording is neither replayed nor written over", async () => {
  const mine = scripted(SCRIPT);
  const file = join(writeFiles(tempFolder(), { "notes.json": "[1]" }), "notes.json");
  await expect(open({ server: mine.server }, { replay: newFile() })).rejects.toThrow(/no such recording/);
  await expect(open({ server: mine.server }, { replay: file })).rejects.toThrow(/not a recording/);
  await expect(open({ server: mine.server }, { record: file })).rejects.toThrow(/not a recording/);
  expect([readFileSync(file, "utf8"), mine.alive()]).toEqual(["[1]", []]);
});

test("--record on a tool set with no server says so", async () => {
  const snapshot = join(writeFiles(tempFolder(), { "s.json": JSON.stringify({ tools: SCRIPT.tools }) }), "s.json");
  const provider = await open({ snapshot }, { record: newFile() });
  expect(provider.warnings.join()).toContain("nothing to record");
});
