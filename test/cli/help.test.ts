import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { describe, expect, test } from "vitest";
import { COMMANDS, examplesOf, pathOf } from "../../src/cli/commands.js";
import { buildProgram } from "../../src/cli/program.js";
import { loadSettings } from "../../src/run/settings.js";
import { tempFolder, tooltrial } from "../support/cli.js";

const leavesOf = (command: Command): Command[] =>
  command.commands.length === 0 ? [command] : command.commands.flatMap(leavesOf);

describe.each(leavesOf(await buildProgram()).map((command) => [pathOf(command), command] as const))(
  "%s",
  (path, command) => {
    test("explains every argument and flag, beyond giving its default", () => {
      const unexplained = [...command.registeredArguments, ...command.options]
        .filter(({ description }) => description.replace(/\(default.*/, "").trim().length < 15)
        .map((each) => each.name());
      expect(unexplained).toEqual([]);
    });

    test("ends its help with examples", () => {
      let help = "";
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help).toMatch(new RegExp(`\nExamples:(\n  ${path}( .*)?)+\n$`));
    });

    test.each(examplesOf(command))("accepts %s", async (example) => {
      const program = await buildProgram();
      const reached: string[] = [];
      for (const leaf of leavesOf(program)) {
        leaf.allowExcessArguments(false).action(() => {
          loadSettings({ ...leaf.opts(), model: leaf.opts().model || undefined });
          reached.push(pathOf(leaf));
        });
      }
      await program.parseAsync(example.replace(/ >.*/, "").split(" ").slice(1), { from: "user" });
      expect(reached).toEqual([path]);
    });
  },
);

test("--help lists every command under its heading, each on one line of a narrow terminal", async () => {
  const { code, stdout } = await tooltrial(["--help"]);
  expect(code).toBe(0);
  for (const [heading, entries] of Object.entries(COMMANDS)) {
    const lines = entries.map(({ name, summary }) => `  ${name} ${summary}`);
    expect(stdout.replace(/(?<=\S) +/g, " ")).toContain([`${heading}:`, ...lines].join("\n"));
  }
});

test("the manual's command reference is current", () => {
  const fresh = join(tempFolder(), "commands.md");
  execFileSync(process.execPath, ["scripts/write-commands.mjs", fresh]);
  const advice = "Run: npm run build && node scripts/write-commands.mjs";
  expect(readFileSync("docs/reference/commands.md", "utf8"), advice).toBe(readFileSync(fresh, "utf8"));
});

test("no message suggests a command that would fetch a package named tooltrial", () => {
  const fetching = /\b(npx|bunx|dlx|npm (exec|x|install|i|add))( -(?!-no\b)[\w-]+)* tooltrial(?![\w./-])/;
  const sources = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  expect(sources.length).toBeGreaterThan(100);
  expect(sources.filter((file) => fetching.test(readFileSync(join("src", file), "utf8")))).toEqual([]);
});
