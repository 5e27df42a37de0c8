import { describe, expect, test } from "vitest";
import { definitionChanges } from "../../../src/tools/live/snapshot.js";
import { tooltrial, writeFiles } from "../../support/cli.js";
import { calling, expecting, fakeModel, project, reader, scripted, takes, writer } from "./support.js";

const tools = [reader("find", { description: "Finds.", ...takes({ query: { type: "string" } }) }), writer("drop")];

function setUp(fields: object = { snapshot: "mine.snapshot.json" }) {
  const mine = scripted({ tools });
  const user = project({ server: mine.server, ...fields }, expecting("find"));
  return {
    ...mine,
    ...user,
    snapshot: (...flags: string[]) => tooltrial(["snapshot", "toolset.yaml", ...flags], { cwd: user.cwd }),
  };
}

describe("snapshot", () => {
  test("--check passes only while the file matches the server, and writes nothing", async () => {
    const { snapshot, rewrite, read, heard } = setUp();
    expect(await snapshot("--check")).toMatchObject({ code: 1, stdout: "mine.snapshot.json is missing.\n" });
    expect(await snapshot()).toMatchObject({ code: 0, stdout: "Wrote mine.snapshot.json (2 tools).\n" });
    const before = read("mine.snapshot.json");
    expect(JSON.parse(before)).toEqual({ format: 1, tools });
    expect((await snapshot("--check")).code).toBe(0);

    rewrite({ tools: [{ ...tools[0], description: "Looks." }, tools[1]] });
    expect(await snapshot("--check")).toMatchObject({
      code: 1,
      stdout: 'mine.snapshot.json is stale.\n  find: description "Finds." → "Looks."\n',
    });
    expect(read("mine.snapshot.json")).toBe(before);
    await snapshot();
    expect(read("mine.snapshot.json")).toBe(before.replace("Finds.", "Looks."));
    expect(heard("tools/call")).toEqual([]);
  });

  test("keeps the file when the server fails, which is not the same as stale", async () => {
    const { snapshot, rewrite, read, write } = setUp();
    write("mine.snapshot.json", { format: 1, tools });
    rewrite({ exit: 1 });
    expect((await snapshot("--check")).code).toBe(4);
    expect((await snapshot()).code).toBe(4);
    expect(JSON.parse(read("mine.snapshot.json")).tools).toEqual(tools);
  });

  test("mends a file that a merge spoiled, but never replaces one of another kind", async () => {
    const { snapshot, cwd, read } = setUp();
    writeFiles(cwd, { "mine.snapshot.json": "<<<<<<< HEAD\n{", "package.json": '{"name":"x"}' });
    expect((await snapshot()).code).toBe(0);
    expect(JSON.parse(read("mine.snapshot.json")).tools).toEqual(tools);
    expect((await snapshot("--output", "package.json")).code).toBe(2);
    expect(read("package.json")).toBe('{"name":"x"}');
  });

  test("sees every difference that a model could", () => {
    const [find, drop] = tools;
    const changes = (after: object) => definitionChanges({ tools }, { tools, ...after });
    expect(changes({})).toEqual([]);
    expect(changes({ instructions: "New." })).toEqual(['instructions added: "New."']);
    expect(changes({ tools: [drop, find] })).toEqual(["the order of the tools changed"]);
    expect(changes({ tools: [find, writer("wipe")] })).toEqual(["drop: removed (breaking)", "wipe: added"]);
    expect(changes({ tools: [find, reader("drop")] })).toEqual(["drop: annotation readOnlyHint added: true"]);
  });
});

test("a snapshot runs with no server: calls are scored, and each gets the same reply", async () => {
  const user = project({ snapshot: "mine.snapshot.json" }, expecting("find"));
  user.write("mine.snapshot.json", { format: 1, tools });
  const model = await fakeModel(calling(["find", { query: 1 }], ["find", { query: "a" }], ["drop"]));
  const { code, stderr, episodes } = await user.run(model.flags);
  expect([code, episodes[0].solved]).toEqual([0, true]);
  expect(episodes[0].calls).toMatchObject(
    ["invalid_arguments", "ok", "ok"].map((outcome) => ({ outcome, executed: false, notRun: "no_server" })),
  );
  expect(new Set(episodes[0].transcript.flatMap(({ role, text }) => (role === "tool" ? [text] : []))).size).toBe(1);
  expect(stderr).toContain("There is no server");
});

test("a run plays the server as it is today, and warns of a stale snapshot", async () => {
  const { run, write } = setUp();
  write("mine.snapshot.json", { format: 1, tools: [tools[1]] });
  const { stderr, episodes } = await run(["--model", "reference"]);
  expect(episodes[0].solved).toBe(true);
  expect(stderr).toContain("The snapshot does not match the server (find: added)");
});
