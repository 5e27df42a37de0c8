import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { byDescription } from "../compare/gate/support.js";
import { stubModel } from "../run/support.js";
import { tempFolder, writeFiles } from "../support/cli.js";
import { callText, fakeProbeOllama } from "../support/fake-prober.js";
import { loopback } from "../support/loopback.js";
import { needs } from "../support/needs.js";
import { MAX_MEGABYTES, megabytesOf } from "./support.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const env = { ...process.env, TOOLTRIAL_CACHE_DIR: tempFolder() };
const shell = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();

/** From a copy, because packing builds, and other tests are using the build. */
async function packed() {
  const copy = tempFolder();
  const tracked = await shell(ROOT, "git", "ls-files");
  for (const path of tracked.split("\n")) cpSync(join(ROOT, path), join(copy, path));
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  return join(copy, (await shell(copy, "npm", "pack", "--silent")).split("\n").at(-1));
}

describe.runIf(needs("the npm registry (set TEST_INSTALL=1)", process.env.TEST_INSTALL)).each([
  ["npm pack", packed],
  ["a git URL", async () => `git+${pathToFileURL(ROOT)}`],
])("installed from %s", (_source, locate) => {
  const project = tempFolder();
  const installed = join(project, "node_modules/tooltrial");

  beforeAll(async () => {
    cpSync(join(ROOT, "test/package/47557e0"), project, { recursive: true });
    cpSync(join(ROOT, "test/compare/gate/server.mjs"), join(project, "server.mjs"));
    writeFiles(project, { "package.json": "{}" });
    await shell(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await locate());
  }, 600_000);

  test(`it takes at most ${MAX_MEGABYTES} MB`, () => {
    expect(megabytesOf(join(project, "node_modules"))).toBeLessThanOrEqual(MAX_MEGABYTES);
    expect(["results", "build", "src"].filter((folder) => existsSync(join(installed, folder)))).toEqual([]);
  });

  test("every part of the bundle loads", async () => {
    const chunks = readdirSync(join(installed, "dist/chunks"));
    const script =
      "for (const name of process.argv.slice(1)) await import(`./dist/chunks/${name}`); console.log('ok');";
    expect(await shell(installed, "node", "--input-type=module", "--eval", script, ...chunks)).toBe("ok");
  });

  test("every command works", async () => {
    const chat = (await stubModel(byDescription)).url;
    const prober = await fakeProbeOllama(() => ({ [callText("get_owner")]: 1 }));
    const queue = (await loopback(() => ({ fail: "reset" }))).origin.replace("http", "redis");
    const uses: [line: string, prints: string | RegExp, exitCode?: number][] = [
      ["demo --recorded --out demo", "recorded replies"],
      ["list", "heap-leak"],
      [`doctor --toolsets office.yaml --model openai:fake --base-url ${chat}`, "openai:fake"],
      ["inspect compact", "5 tools"],
      ["diff office.yaml reworded.yaml", "description"],
      ["check --scenarios heap-leak --toolsets compact", "Passed"],
      ["snapshot office.yaml --check", "is current"],
      ["tasks check tasks.yaml --toolset office.yaml", "3 tasks"],
      [
        `probe --scenarios tasks.yaml --toolsets office.yaml --model ollama:fake --base-url ${prober.url} --by choice --out probed`,
        "get_owner",
      ],
      ["run --model reference --scenarios easy --seeds 1 --out run", /\d+ episodes on/],
      ["optimize office.yaml --no-model --output lean.yaml", "tokens"],
      [
        `gate --base office.yaml --head swapped.yaml --scenarios tasks.yaml --model openai:fake --base-url ${chat}`,
        /fail/i,
        1,
      ],
      ["study --model reference --dry-run", "episodes"],
      ["report run --format html", "<svg"],
      ["show run --scenario heap-leak --toolset compact", "submit_diagnosis"],
      ["leaderboard incident-run", "our-design"],
      ["rescore run --out rescored", "compact"],
      ["serve compact --scenario heap-leak --print-config", join(installed, "dist/cli/main.js")],
      ["footprint --runs 1 -- node --version", "memory"],
      ["completion bash", "complete"],
      // The optional packages are not installed.
      [`worker --model reference --queue ${queue}`, "npm install bullmq", 2],
      ["run --model gguf:model.gguf --out none", "npm install node-llama-cpp", 2],
      // Last, since it writes settings that the others would read.
      ["init --dir mine node server.mjs tools.json", "tooltrial.yaml"],
    ];
    writeFiles(project, { "model.gguf": "GGUF" });
    const names = Object.values(COMMANDS).flatMap((group) => group.map(({ name }) => name));
    expect(new Set(uses.map(([line]) => line.split(" ")[0]))).toEqual(new Set(names));

    for (const [line, prints, exitCode = 0] of uses) {
      const running = promisify(execFile)("node_modules/.bin/tooltrial", line.split(" "), { cwd: project, env });
      const { code = 0, stdout, stderr } = await running.catch((error) => error);
      expect.soft(stdout + stderr, line).toMatch(prints);
      expect.soft(code, `${line}\n${stderr}`).toBe(exitCode);
    }
  }, 400_000);

  test("a program written for the first release prints what it printed then", async () => {
    const printed = await shell(project, "node", "program.mjs", (await stubModel(byDescription)).url);
    expect(JSON.parse(printed)).toEqual(JSON.parse(readFileSync(join(project, "program.json"), "utf8")));
  });

  test("the library's types pass a strict tsc, with no other types installed", async () => {
    cpSync(join(ROOT, "test/package/consumer.mts"), join(project, "consumer.mts"));
    const flags = "--noEmit --strict --skipLibCheck false --module nodenext --target es2023 consumer.mts".split(" ");
    const checking = shell(project, join(ROOT, "node_modules/.bin/tsc"), ...flags);
    expect(await checking.catch(({ stdout, message }) => stdout || message)).toBe("");
  });
});
