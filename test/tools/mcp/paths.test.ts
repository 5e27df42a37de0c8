import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { pathAliasesOf } from "../../../src/tools/live/paths.js";
import { tempFolder, writeFiles } from "../../support/cli.js";
import { type Calls, episodeOf, open, reader, referenceServer, scripted, texts } from "./support.js";

afterEach(() => vi.unstubAllEnvs());

test("the filesystem server's paths name no real folder, still work in calls, and are recorded so", async () => {
  const home = writeFiles(tempFolder(), { "notes/OWNERS": "payments" });
  vi.stubEnv("HOME", home);
  const server = { command: process.execPath, args: [referenceServer("filesystem"), ".", join(home, "notes")] };
  const record = join(tempFolder(), "replies.json");
  const provider = await open({ server }, { record });
  const calls: Calls = [
    ["list_allowed_directories"],
    ["read_multiple_files", { paths: ["/tooltrial-home/notes/OWNERS"] }],
    ["list_directory", { path: "/tooltrial-project" }],
    ["read_text_file", { path: "missing" }],
  ];
  const results = await episodeOf(provider, calls);
  await provider.close();
  expect(texts(results)).toEqual([
    "Allowed directories:\n/tooltrial-project\n/tooltrial-home/notes",
    expect.stringContaining("payments"),
    "[FILE] toolset.yaml",
    expect.stringContaining("'/tooltrial-project/missing'"),
  ]);
  expect(readFileSync(record, "utf8")).not.toContain("tooltrial-test-");
  expect(await episodeOf(await open({ server }, { replay: record }), calls)).toEqual(results);
});

test("definitions and a crash name no real folder either", async () => {
  const home = tempFolder();
  vi.stubEnv("HOME", home);
  const { server } = scripted({
    instructions: "Files are in <HOME>.",
    tools: [reader("crash")],
    calls: { crash: { stderr: "cannot write to <HOME>", exit: 1 } },
  });
  const provider = await open({ server });
  expect(provider.instructions).toBe("Files are in /tooltrial-home.");
  await expect(episodeOf(provider, [["crash"]])).rejects.toThrow(/cannot write to ~$/);
});

test("only whole folders are replaced, in each form that a server may give them", () => {
  vi.stubEnv("HOME", "/home/al");
  const real = join(writeFiles(tempFolder(), { "my app/.git": "" }), "my app");
  const link = join(tempFolder(), "link");
  symlinkSync(real, link);
  const { hide, restore, shorten } = pathAliasesOf(join(link, "tooltrial"), join(link, "tooltrial"));
  const others = "/home/alice /home/al.bak /backup/home/al /home/alé";
  expect(hide(others)).toBe(others);
  expect(hide(`${real}/a file://${encodeURI(real)} "x\\n${link}"`)).toBe(
    '/tooltrial-project/a file:///tooltrial-project "x\\n/tooltrial-project"',
  );
  expect(restore("/tooltrial-home/a /tooltrial-project")).toBe(`/home/al/a ${link}`);
  expect(shorten(`at ${link}/src/a.js, ${link}/tooltrial/b`)).toBe("at ../src/a.js, ./b");
});
