import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import type { Command } from "commander";
import { afterAll, describe, expect, test } from "vitest";
import { buildProgram } from "../../../src/cli/program.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { BLOCK, MANUAL, PAGES, read, stepsOf } from "./pages.js";
import { MODEL, programs, standInOllama } from "./stand-ins.js";

/** These take long or never end, or need Redis or a long run. Each has tests of its own. */
const ONLY_PARSED = /--watch|--http|--queue|--duration|^tooltrial (study|optimize naive)(?!.*--dry-run)/;
/** Their examples name files and runs that they do not show. */
const NOT_FOLLOWED = ["docs/reference/commands.md", "docs/reference/reports.md"];
const TUTORIAL = "docs/start/your-server.md";
/** These go on from where the tutorial ends. */
const AFTER_TUTORIAL = ["inspect", "probe", "gate", "optimize", "writing-tasks"].map(
  (name) => `docs/guides/${name}.md`,
);

const ollama = await standInOllama();
afterAll(() => ollama.close());
const { folder, serverScript } = programs();
const environment = {
  PATH: `${folder}${delimiter}${process.env.PATH}`,
  HOME: process.env.HOME,
  OLLAMA_HOST: ollama.url,
  TOOLTRIAL_CACHE_DIR: tempFolder(),
};

const commandsOf = (page: string) => stepsOf(page).flatMap((step) => ("command" in step ? [step.command] : []));
const withStandIn = (text: string) => text.replace(/\b(hf|ollama|gguf):\S+/g, MODEL);

/** Does as the page says, and gives all that was printed. */
async function follow(page: string, cwd: string, more = {}) {
  let printed = "";
  for (const step of stepsOf(page)) {
    if ("file" in step) writeFiles(cwd, { [step.file]: withStandIn(step.text) });
    else if (!ONLY_PARSED.test(step.command)) {
      const { code, output } = await new Promise<{ code: unknown; output: string }>((resolve) => {
        const options = { cwd, env: { ...environment, ...more } };
        execFile("sh", ["-c", withStandIn(step.command)], options, (error, stdout, stderr) =>
          resolve({ code: error ? error.code : 0, output: stdout + stderr }),
        ).stdin?.end();
      });
      expect(code, `${page}: ${step.command}\n${output}`).toBe(step.exitCode);
      printed += output;
    }
  }
  return printed;
}

test("the real command line accepts every command of every page", async () => {
  const leavesOf = (command: Command): Command[] =>
    command.commands.length === 0 ? [command] : command.commands.flatMap(leavesOf);
  const commands = PAGES.flatMap(commandsOf);
  expect(commands.length).toBeGreaterThan(40);
  for (const command of commands) {
    const program = await buildProgram();
    let reached = false;
    for (const leaf of [program, ...program.commands, ...leavesOf(program)]) leaf.exitOverride();
    for (const leaf of leavesOf(program)) {
      leaf.allowExcessArguments(false).action(() => {
        reached = true;
      });
    }
    const words = command.replace(/ [>|&].*/, "").match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
    await expect(program.parseAsync(words.slice(1), { from: "user" }), command).resolves.toBeDefined();
    expect(reached, command).toBe(true);
  }
});

describe.skipIf(process.platform === "win32")("followed with a stand-in model", () => {
  test("the README leads from an empty folder to a gate that measured something", async () => {
    const printed = await follow("README.md", writeFiles(tempFolder(), { "server.js": serverScript }));
    expect(printed).toMatch(/Wrote lean\.yaml.*PASS: On \d\d tasks/s);
  });

  test("the tutorial passes one change and fails another, and the guides go on from there", async () => {
    const cwd = writeFiles(tempFolder(), {
      "promptfooconfig.yaml": JSON.stringify({
        prompts: ["{{request}}"],
        tests: [{ vars: { request: "What happened here?" }, assert: [{ type: "tool-call-f1", value: ["git_log"] }] }],
      }),
    });
    expect(await follow(TUTORIAL, cwd)).toMatch(/PASS: On \d\d tasks.*FAIL: .*git_log/s);
    // One guide gates against the last commit.
    const git = "git init -q && git add -A && git -c user.name=a -c user.email=a@example.com commit -qm Start";
    await new Promise((resolve) => execFile("sh", ["-c", git], { cwd }, resolve));
    for (const page of AFTER_TUTORIAL) await follow(page, cwd);
  }, 400_000);

  const others = MANUAL.filter((page) => ![...NOT_FOLLOWED, TUTORIAL, ...AFTER_TUTORIAL].includes(page));
  test.each(others.filter((page) => commandsOf(page).length > 0))("%s works in an empty folder", async (page) => {
    await follow(page, tempFolder(), page.includes("/start/") ? {} : { TOOLTRIAL_MODEL: MODEL });
  });
});

test("the table that the manual explains is what the report prints", async () => {
  const page = read("docs/start/reading-a-report.md");
  const [, run] = /`tooltrial report (\S+)/.exec(page) ?? [];
  const [[, , table]] = page.matchAll(BLOCK);
  expect((await tooltrial(["report", run], { cwd: process.cwd() })).stdout).toContain(table);
});
