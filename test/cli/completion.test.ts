import { execFileSync, spawn, spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { complete } from "../../src/cli/complete.js";
import { MAIN, tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { needs } from "../support/needs.js";

test.each([
  ["le", "none", ["leaderboard"]],
  ["help le", "none", ["leaderboard"]],
  ["tasks ", "none", ["generate", "import", "check", "help"]],
  ["tasks generate x --per", "none", ["--per-tool"]],
  ["list ", "none", ["--format", "--help"]],
  ["gate --tools", "none", []],
  ["gate --by c", "none", ["choice", "call"]],
  ["diff --format=m", "none", ["markdown"]],
  ["diff --format = m", "none", ["markdown"]],
  ["list --format =", "none", ["text", "json"]],
  ["run --toolsets compact nai", "files", ["naive"]],
  ["run --toolsets naive --dry", "none", ["--dry-run"]],
  ["run --scenarios eas", "files", ["easy"]],
  ["run --seeds ", "none", []],
  ["diff --crowd 3 compact nai", "files", ["naive"]],
  ["report a b ", "folders", []],
  ["footprint node --r", "files", []],
  ["completion z", "none", ["zsh"]],
  ["nonsense --", "none", []],
])("%j completes to %s and %j", async (line, paths, words) => {
  const lines = (await complete(line.split(" "))).split("\n");
  expect(lines.map((each) => each.split("\t")[0])).toEqual([paths, ...words]);
});

/** What is typed before Tab, and what the line then holds. */
const TYPED = [
  ["lead", "leaderboard"],
  ["list --fo", "list --format"],
  ["list --format=j", "list --format=json"],
  ["diff nai", "diff naive"],
  ["diff my", "diff my tools.yaml"],
  ["show stor", "show stored"],
];

const has = (program: string) => spawnSync(program, ["--version"]).status === 0;

async function home(shell: string) {
  const folder = writeFiles(tempFolder(), {
    // It prints the line that the shell ran, in a form that the echo of the keys cannot match.
    "bin/tooltrial": `#!/bin/sh\n[ "$1" = __complete ] && exec "${process.execPath}" "${MAIN}" "$@"\necho "ran <$*>"`,
    "my tools.yaml": "",
    "stored/run.json": "",
    "story.txt": "",
    script: (await tooltrial(["completion", shell])).stdout,
  });
  chmodSync(join(folder, "bin/tooltrial"), 0o755);
  return { cwd: folder, env: { HOME: folder, TERM: "dumb", PATH: join(folder, "bin") + delimiter + process.env.PATH } };
}

const hasScript = spawnSync("script", ["--version"]).stdout?.includes("util-linux");

describe.each([
  ["bash", "bash --norc -i"],
  ["zsh", "zsh -f -i"],
])("%s", (shell, start) => {
  test.runIf(needs(`${shell} and util-linux's script`, has(shell) && hasScript))("completes on Tab", async () => {
    const child = spawn("script", ["-qec", start, "/dev/null"], await home(shell));
    const keys = TYPED.map(([typed]) => `tooltrial ${typed}\t\n`);
    child.stdin.write(`autoload -Uz compinit && compinit -u; source ./script\n${keys.join("")}exit\n`);
    let screen = "";
    child.stdout.on("data", (chunk) => (screen += chunk));
    await new Promise((resolve) => child.on("close", resolve));
    const ran = [...screen.matchAll(/ran <(.*?)\/?>/g)].map(([, line]) => line);
    expect(ran, screen).toEqual(TYPED.map(([, completed]) => completed));
  });
});

test.runIf(needs("fish", has("fish")))("fish completes", async () => {
  const asked = TYPED.map(([typed]) => `complete -C 'tooltrial ${typed}'`).join("; ");
  const answer = execFileSync("fish", ["-c", `source script; ${asked}`], { ...(await home("fish")), encoding: "utf8" });
  const words = answer.trimEnd().split("\n");
  const expected = ["leaderboard", "--format", "--format=json", "naive", "my tools.yaml", "stored/"];
  expect(words.map((line) => line.split("\t")[0])).toEqual(expected);
});
