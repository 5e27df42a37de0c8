// Shared by the benchmarks that start `serve` or `worker`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

/** Starts a command that logs in JSON lines, and waits until it is ready. */
export async function startService(args, { cwd, nodeArgs = [] }) {
  const child = spawn(process.execPath, [...nodeArgs, MAIN, ...args], {
    cwd,
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  const ended = once(child, "exit");
  let last = "";
  const ready = await new Promise((resolve, reject) => {
    createInterface({ input: child.stderr }).on("line", (line) => {
      last = line;
      if (line.includes('"event":"ready"')) resolve(JSON.parse(line));
    });
    child.on("close", () => reject(new Error(`${args[0]} ended early: ${last}`)));
  });
  const stop = () => {
    child.kill("SIGTERM");
    return ended;
  };
  return { child, ready, stop };
}
