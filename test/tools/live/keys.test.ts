import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sameServer } from "../../../src/run/sides/load.js";
import type { LiveToolset } from "../../../src/tools/live/format.js";
import { pinToSnapshot } from "../../../src/tools/live/pin.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import {
  calling,
  episodeOf,
  expecting,
  fakeModel,
  load,
  open,
  project,
  reader,
  referenceServer,
  scripted,
  texts,
  writer,
} from "../mcp/support.js";

const FIXTURE = `\${FIXTURE}`;
const files = { command: process.execPath, args: [referenceServer("filesystem"), FIXTURE] };
const snapshotOf = (name: string, definitions: object) =>
  join(writeFiles(tempFolder(), { [`${name}.snapshot.json`]: JSON.stringify(definitions) }), `${name}.snapshot.json`);

describe("fixture", () => {
  test("each episode writes to its own copy, which the model knows by one name", async () => {
    const outside = writeFiles(tempFolder(), { "shared.txt": "shared" });
    const fixture = writeFiles(tempFolder(), { "notes/a.txt": "seed" });
    symlinkSync(join(outside, "shared.txt"), join(fixture, "linked.txt"));
    const provider = await open({ server: files, fixture, allow: ["write_file"] });
    const calls = ["notes/a.txt", "linked.txt"].flatMap((name): Parameters<typeof episodeOf>[1] => [
      ["read_text_file", { path: `/tooltrial-fixture/${name}` }],
      ["write_file", { path: `/tooltrial-fixture/${name}`, content: "changed" }],
    ]);
    const both = await Promise.all([episodeOf(provider, calls), episodeOf(provider, calls)]);
    for (const results of [...both, await episodeOf(provider, calls)]) {
      expect(texts(results)).toEqual([
        "seed",
        "Successfully wrote to /tooltrial-fixture/notes/a.txt",
        "shared",
        "Successfully wrote to /tooltrial-fixture/linked.txt",
      ]);
    }
    expect(readFileSync(join(fixture, "notes/a.txt"), "utf8")).toBe("seed");
    expect(readFileSync(join(outside, "shared.txt"), "utf8")).toBe("shared");
    expect(provider.warnings.join()).not.toContain("not undone");
  });

  test("a path in env is no secret, and no copy outlives a run, even one whose server fails", async () => {
    const { server, rewrite } = scripted({ tools: [writer("where")], calls: { where: { text: "<FILE>" } } });
    const fixture = writeFiles(tempFolder(), { "db.json": "{}" });
    const fields = { server: { ...server, env: { FILE: `${FIXTURE}/db.json` } }, fixture, allow: "all" };
    const { run } = project(fields, expecting("where", { answer: { contains: "/tooltrial-fixture/db.json" } }));
    const TMPDIR = tempFolder();
    const { episodes } = await run((await fakeModel(calling(["where"]))).flags, { TMPDIR });
    expect(episodes.map(({ solved }) => solved)).toEqual([true]);
    rewrite({ stderr: "cannot open <FILE>", exit: 1 });
    expect((await run(["--model", "reference"], { TMPDIR })).stderr).toContain("open /tooltrial-fixture/db.json");
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith("tooltrial-"))).toEqual([]);
  });

  test("its content, not its place, is part of the tool set's hash", () => {
    const hashWith = (text: string) => load({ server: files, fixture: writeFiles(tempFolder(), { a: text }) })?.hash;
    expect(hashWith("one")).toBe(hashWith("one"));
    expect(hashWith("one")).not.toBe(hashWith("two"));
  });

  test("a gate does not take one server on two fixtures for the same", () => {
    const server = { ...files, cwd: "/" };
    const on = (fixture: string) => (load({ server, fixture }) as LiveToolset).server;
    const [one, other] = [tempFolder(), tempFolder()];
    expect([sameServer(on(one), on(one)), sameServer(on(one), on(other))]).toEqual([true, false]);
  });

  test.each([
    [{ server: { command: "node" } }, "would never see the copy"],
    [{ server: { url: "http://127.0.0.1:1/mcp" } }, 'started by "command"'],
    [{ server: files, fixture: "absent" }, "It is not a folder"],
  ])("%j is refused", async (fields, message) => {
    await expect(open({ fixture: ".", ...fields })).rejects.toThrow(message);
  });
});

describe("read_only", () => {
  test("a listed reader runs, on one server for all episodes", async () => {
    const { server, heard } = scripted({ tools: [writer("search"), writer("erase")] });
    const provider = await open({ server, read_only: ["search"] });
    for (const _ of [1, 2, 3]) {
      const results = await episodeOf(provider, [["search"], ["erase"]]);
      expect(results.map(({ notRun }) => notRun)).toEqual([undefined, "not_allowed"]);
    }
    expect(heard("start")).toHaveLength(1);
  });

  test("a tool under allow is named as the cause of the restarts", async () => {
    const provider = await open({ server: scripted({ tools: [writer("search")] }).server, allow: ["search"] });
    expect(provider.warnings.join()).toMatch(/may write: search\. List under "read_only"/);
  });

  test("a replay finds a listed reader's reply whatever was read before it", async () => {
    const fields = { server: scripted({ tools: [writer("a"), writer("b")] }).server, read_only: ["a", "b"] };
    const file = join(tempFolder(), "calls.json");
    await episodeOf(await open(fields, { record: file }), [["a"], ["b"]]);
    expect(existsSync(file)).toBe(true);
    expect(texts(await episodeOf(await open(fields, { replay: file }), [["b"], ["a"]]))).toEqual(["b ran", "a ran"]);
  });

  test("an unknown name is refused", async () => {
    const { server } = scripted({ tools: [writer("search")] });
    await expect(open({ server, read_only: ["serch"] })).rejects.toThrow('Did you mean "search"?');
  });
});

describe("beside", () => {
  const github = () =>
    snapshotOf("github", { instructions: "Mind the repo.", tools: [reader("search"), reader("fork")] });

  test("a call to another server's tool is a foreign_tool, and reaches no server", async () => {
    const { server, heard } = scripted({ tools: [reader("search")] });
    const model = await fakeModel(calling(["github_search"], ["fork"]));
    const { episodes } = await project({ server, beside: [github()] }, expecting("search")).run(model.flags);
    expect(episodes[0]).toMatchObject({
      solved: false,
      calls: [
        { tool: "github_search", outcome: "foreign_tool", executed: false },
        { tool: "fork", outcome: "foreign_tool", executed: false },
      ],
    });
    expect(episodes[0]?.transcript[0]?.text).toContain("Mind the repo.");
    expect(heard("tools/call")).toEqual([]);
  });

  test("a bare snapshot, as the base of a gate, stands beside the same servers as head", () => {
    const [base] = loadToolsets([snapshotOf("mine", { tools: [reader("search")] })]) as [LiveToolset];
    const head = load({ server: { command: "node" }, beside: [github()] }) as LiveToolset;
    expect(pinToSnapshot(base, head).beside?.map(({ name }) => name)).toEqual(["github"]);
  });

  test("a file that is no snapshot is refused at its line", () => {
    expect(() => load({ server: { command: "node" }, beside: ["gone.json"] })).toThrow(/toolset.yaml:7: beside takes/);
  });

  test("--crowd says so where it does nothing", async () => {
    const flags = ["--scenarios", "heap-leak", "--seeds", "1", "--model", "reference", "--crowd", "12"];
    expect((await tooltrial(["run", "--toolsets", "compact", ...flags])).stderr).toContain("--crowd does nothing here");
  });

  test("--crowd puts the bundled crowd beside a real server", async () => {
    const model = await fakeModel(() => "Hello.");
    const { run } = project({ server: scripted({ tools: [reader("search")] }).server }, expecting("search"));
    await run([...model.flags, "--crowd", "12"]);
    expect(model.requests.at(-1)?.tools).toHaveLength(13);
  });
});
