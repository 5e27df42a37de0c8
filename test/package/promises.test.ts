import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { episodes, report, rescore } from "../../src/index.js";
import { byDescription } from "../compare/gate/support.js";
import { contentOf, episodesIn, stubModel } from "../run/support.js";
import { tempFolder, tooltrial } from "../support/cli.js";

// Everything in that folder was written for the release of its name, or by it. None of it is ever edited.
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const RELEASED = path("47557e0");

function project() {
  const cwd = tempFolder();
  cpSync(RELEASED, cwd, { recursive: true });
  cpSync(path("../compare/gate/server.mjs"), join(cwd, "server.mjs"));
  return { cwd, run: (line, ...more) => tooltrial([...line.split(" "), ...more], { cwd }) };
}

test("a program written for it prints what it printed then", async () => {
  const { cwd } = project();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(path("../.."), join(cwd, "node_modules/tooltrial"));
  const { url } = await stubModel(byDescription);
  const { stdout } = await promisify(execFile)(process.execPath, ["program.mjs", url], { cwd });
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(cwd, "program.json"), "utf8")));
});

test.each(["incident-run", "task-run"])("its %s opens whole, and rescore says what it lacks", async (name) => {
  const folder = join(RELEASED, name);
  const read = [];
  for await (const episode of episodes(folder)) read.push(episode);
  expect(read).toEqual(episodesIn(folder));
  const { arms } = await report(folder);
  expect(arms.map((arm) => arm.episodes)).toEqual([3, 3]);
  await expect(rescore(folder, { out: tempFolder() })).rejects.toThrow(/lacks the tools .* answer key/);
});

test("show and leaderboard read its runs", async () => {
  const { run } = project();
  const [shown, board] = await Promise.all([
    run("show task-run --scenario owner --toolset office"),
    run("leaderboard incident-run"),
  ]);
  expect(shown.stdout, shown.stderr).toContain("payments-team");
  expect(board.stdout, board.stderr).toContain("our-design");
});

test("its scenario and tool set give the episodes that it stored, from the same replies", async () => {
  const { cwd, run } = project();
  const { flags } = await stubModel();
  const done = await run("run --scenarios incident.yaml --toolsets compact design.yaml --seeds 3 --out now", ...flags);
  expect(done.code, done.stderr).toBe(0);
  // The split of the tokens is an estimate, and has become a better one.
  // The closing question has the same options, turned to balance the answer's place, and the stub picks another.
  const gist = (folder) =>
    contentOf(join(cwd, folder)).map(({ tokens: { total }, closing, ...rest }) => ({
      ...rest,
      tokens: { total },
      closing: { lines: closing.question.split("\n").sort(), expected: closing.expected },
    }));
  expect(gist("now")).toMatchObject(gist("incident-run"));
});

test("its snapshot is current, and its recording answers in place of the server", async () => {
  const { cwd, run } = project();
  expect((await run("snapshot office.yaml --check")).code).toBe(0);
  const { url } = await stubModel(byDescription);
  const line = "run --scenarios tasks.yaml --toolsets office.yaml --seeds 1 --out now --replay office.recording.json";
  const done = await run(line, "--model", "openai:fake", "--base-url", url);
  expect(done.code, done.stderr).toBe(0);
  const scores = (folder) =>
    contentOf(join(cwd, folder)).flatMap(({ toolset, solved, transcript }) =>
      toolset === "office" ? [[solved, transcript]] : [],
    );
  expect(scores("now")).toEqual(scores("task-run"));
});

test("its footprint baseline is compared with", async () => {
  const { cwd, run } = project();
  const done = await run(
    "footprint --runs 1 --size tools.json --baseline baseline.json --format json -- node --version",
  );
  const { figures } = JSON.parse(readFileSync(join(cwd, "baseline.json"), "utf8"));
  expect(JSON.parse(done.stdout).baseline).toEqual(figures);
});

test("the package installs on every Node that it did", () => {
  const { engines } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  expect(engines).toEqual({ node: ">=20.18.1" });
});
