import { describe, expect, test } from "vitest";
import {
  calling,
  episodeOf,
  expecting,
  fakeModel,
  load,
  open,
  project,
  reader,
  scripted,
  takes,
  texts,
  writer,
} from "./support.js";

const read = reader("read_file", {
  description: "Reads.",
  ...takes({ path: { type: "string", description: "Where." } }),
});
const SCRIPT = { instructions: "Be brief.", tools: [read, reader("list"), writer("write_file")] };

describe("what is offered", () => {
  test("follows include, override and instructions, while calls keep the server's own names", async () => {
    const mine = scripted(SCRIPT);
    const override = {
      read_file: { name: "files_read", description: "Gives text.", arguments: { path: { description: "A path." } } },
    };
    const user = project(
      { server: mine.server, include: ["read_file", "write_file"], override },
      expecting("read_file"),
    );
    const model = await fakeModel(calling(["list"], ["read_file"], ["files_read", { path: "a" }]));
    const { episodes } = await user.run(model.flags);
    const [{ tools, messages }] = model.requests;
    expect(tools?.map((tool) => tool.function.name)).toEqual(["files_read", "write_file"]);
    expect(tools?.[0].function).toMatchObject({
      description: "Gives text.",
      parameters: { properties: { path: { type: "string", description: "A path." } } },
    });
    expect(messages[0].content).toContain("Be brief.");
    expect(episodes[0].calls.map(({ outcome }) => outcome)).toEqual(["unknown_tool", "unknown_tool", "ok"]);
    expect(episodes[0].solved).toBe(true);
    expect(mine.heard("tools/call").map(({ params }) => params.name)).toEqual(["read_file"]);
  });

  test.each([
    [false, undefined],
    ["Mine.", "Mine."],
  ])("has instructions: %s", async (instructions, shown) => {
    expect((await open({ server: scripted(SCRIPT).server, instructions })).instructions).toBe(shown);
  });

  test("may swap two names, and a blocked tool stays blocked under a harmless one", async () => {
    const override = { list: { name: "write_file" }, write_file: { name: "list" } };
    const results = await episodeOf(await open({ server: scripted(SCRIPT).server, override }), [
      ["list"],
      ["write_file"],
    ]);
    expect(results).toMatchObject([{ notRun: "not_allowed" }, { text: "list ran" }]);
  });

  test.each([
    [{ include: ["read_fil"] }, /toolset\.yaml:\d+.*no tool "read_fil".*"read_file"/],
    [{ allow: ["write"] }, /no tool "write"/],
    [{ override: { read_file: { name: "get" } }, include: ["get"] }, /server's own name, "read_file"/],
    [{ override: { read_file: { arguments: { pth: { description: "" } } } } }, /no argument "pth".*"path"/],
    [{ override: { read_file: { name: "list" } } }, /would both be called "list"/],
  ])("refuses %j, and ends the server", async (fields, message) => {
    const mine = scripted(SCRIPT);
    await expect(open({ server: mine.server, ...fields })).rejects.toThrow(message);
    expect(mine.alive()).toEqual([]);
  });
});

test.each([
  [{}, /either "command" or "url"/],
  [{ command: "x", headers: { A: "b" } }, /"headers" goes with "url"/],
  [{ comand: "x" }, /comand.*command/],
  [{ url: "127.0.0.1/mcp" }, /starts with http/],
  [{ command: "x", env: { TOKEN: "${TOOLTRIAL_TEST_UNSET}" } }, /TOOLTRIAL_TEST_UNSET is not set/],
])("the server entry %j is an input error", async (server, message) => {
  await expect(open({ server })).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});

test("a setting in env makes another tool set, and a credential does not", () => {
  const hash = (env: object) => load({ server: { command: "x", env } }).hash;
  expect(hash({ REPLIES: "short" })).not.toBe(hash({ REPLIES: "long" }));
  expect(hash({ API_KEY: "first" })).toBe(hash({ API_KEY: "second" }));
});

test("a variable's default is used, and $${ is not a variable", async () => {
  const { server } = scripted({ tools: [reader("a")], calls: { a: { text: "<A> <B>" } } });
  const provider = await open({ server: { ...server, env: { A: "${TOOLTRIAL_TEST_UNSET:-eu}", B: "$${x}" } } });
  expect(texts(await episodeOf(provider, [["a"]]))).toEqual(["eu ${x}"]);
});

test("a variant keeps its parent's server, and merges its overrides", async () => {
  const { cwd } = project(
    { server: scripted(SCRIPT).server, include: ["list"], override: { list: { name: "ls" } } },
    [],
  );
  const provider = await open({
    name: "variant",
    extends: `${cwd}/toolset.yaml`,
    override: { list: { description: "New." } },
  });
  expect(provider.tools).toMatchObject([{ name: "ls", description: "New." }]);
  expect(texts(await episodeOf(provider, [["ls"]]))).toEqual(["list ran"]);
});

describe("a server", () => {
  const starts = async (fields: object) => {
    const mine = scripted(SCRIPT);
    const provider = await open({ server: mine.server, ...fields });
    for (let episode = 0; episode < 3; episode++)
      expect(texts(await episodeOf(provider, [["list"]]))).toEqual(["list ran"]);
    return [mine.heard("start").length, mine.alive().length];
  };

  test("that cannot change state is reused", async () => {
    expect(await starts({})).toEqual([1, 1]);
    expect(await starts({ allow: "all", include: ["list"] })).toEqual([1, 1]);
  });

  test("that can is started for each episode, and ended after it", async () => {
    expect(await starts({ allow: ["write_file"] })).toEqual([3, 0]);
  });

  test("over HTTP is told when each session ends", async () => {
    const mine = scripted(SCRIPT);
    const provider = await open({ server: await mine.over("http"), allow: "all" });
    await episodeOf(provider, []);
    await episodeOf(provider, []);
    expect(mine.heard("DELETE")).toHaveLength(2);
  });
});

describe("a task", () => {
  test("survives a rename on the server", async () => {
    const user = project({ server: scripted(SCRIPT).server }, expecting(["read_file", "get_file"]));
    user.write("next.yaml", { name: "next", server: scripted({ tools: [{ ...read, name: "get_file" }] }).server });
    const { episodes } = await user.run(["--toolsets", "next.yaml", "--model", "reference"]);
    expect(episodes).toMatchObject([
      { toolset: "mine", solved: true, calls: [{ tool: "read_file", executed: true }] },
      { toolset: "next", solved: true, calls: [{ tool: "get_file", executed: true }] },
    ]);
  });

  test("whose answer needs a blocked tool is refused before the run", async () => {
    const mine = scripted(SCRIPT);
    const model = await fakeModel(() => "Hello.");
    const { code, stderr } = await project(
      { server: mine.server },
      expecting("write_file", { answer: { contains: "ran" } }),
    ).run(model.flags);
    expect(stderr).toMatch(/tasks\.yaml:\d+.*needs write_file.*under allow/);
    expect([code, model.requests, mine.alive()]).toEqual([2, [], []]);
  });
});
