import { execFile } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { tempFolder, writeFiles } from "../support/cli.js";
import { loopback } from "../support/loopback.js";
import { needs } from "../support/needs.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const shell = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout.trim();

/** From a copy, because packing builds, and other tests are using the build. */
async function packed() {
  const copy = tempFolder();
  const tracked = await shell(ROOT, "git", "ls-files");
  for (const path of [...tracked.split("\n"), "dist"]) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  await shell(copy, "ln", "-s", join(ROOT, "node_modules"));
  return join(copy, (await shell(copy, "npm", "pack", "--silent")).split("\n").at(-1));
}

describe.runIf(needs("the npm registry (set TEST_INSTALL=1)", process.env.TEST_INSTALL))("installed elsewhere", () => {
  test.each([
    ["npm pack", packed],
    ["a git URL", async () => `git+${pathToFileURL(ROOT)}`],
  ])(
    "from %s, it runs the bundled scenarios and takes at most 100 MB",
    async (_source, locate) => {
      const project = writeFiles(tempFolder(), {
        "package.json": '{ "type": "module" }',
        "use.js": 'import { inspect } from "tooltrial"; console.log((await inspect("compact")).tools.length);',
      });
      await shell(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await locate());
      const tooltrial = (...args) => shell(project, "npx", "--no-install", "tooltrial", ...args);

      await tooltrial("run", "--model", "reference", "--seeds", "1", "--out", "run");
      const { arms } = JSON.parse(await tooltrial("report", "run", "--format", "json"));
      expect(arms.map(({ toolset, solved }) => [toolset, solved.value])).toEqual([
        ["naive", 1],
        ["compact", 1],
      ]);
      expect(await tooltrial("report", "run", "--format", "html")).toContain("<svg");
      expect(await shell(project, "node", "use.js")).toBe("5");
      const queue = (await loopback(() => ({ fail: "reset" }))).origin.replace("http", "redis");
      await expect(tooltrial("run", "--model", "reference", "--queue", queue)).rejects.toThrow("npm install bullmq");

      expect(existsSync(join(project, "node_modules/tooltrial/results"))).toBe(false);
      const kibibytes = Number.parseInt(await shell(project, "du", "-sk", "node_modules"), 10);
      expect((kibibytes * 1024) / 1e6).toBeLessThanOrEqual(100);
    },
    400_000,
  );
});
