import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function tempFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tooltrial-test-")));
  folders.push(folder);
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

interface Options {
  cwd?: string;
  env?: Record<string, string | undefined>;
}

/** Starts the built command line, with none of the developer's own settings and a cache of its own. */
export function startTooltrial(args: string[], { cwd = tempFolder(), env }: Options = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(TOOLTRIAL_|OLLAMA_|OPENAI_|GITHUB_)/.test(name));
  const child = spawn(process.execPath, [MAIN, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), TOOLTRIAL_CACHE_DIR: tempFolder(), ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on("close", (code) => resolve({ code, ...output })),
  );
  return { child, done };
}

export function tooltrial(args: string[], options?: Options) {
  const { child, done } = startTooltrial(args, options);
  child.stdin.end();
  return done;
}
