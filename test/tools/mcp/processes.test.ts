import { describe, expect, test } from "vitest";
import { startTooltrial } from "../../support/cli.js";
import { expecting, project, reader, scripted } from "./support.js";

const PATIENT = { timeout: 30_000 };

/** As under npx: a launcher that passes no signal on, and a server that ignores both SIGTERM and the end of its input. */
function behindLauncher(script: object) {
  const mine = scripted({ stubborn: true, tools: [reader("a")], ...script });
  const { command, args } = mine.server;
  const user = project(
    { server: { command: "sh", args: ["-c", '"$@"; true', "sh", command, ...args] } },
    expecting("a"),
  );
  return { ...mine, ...user };
}

describe.skipIf(process.platform === "win32")("no server outlives", () => {
  test("a run that ends well", async () => {
    const { run, heard, alive } = behindLauncher({});
    expect((await run(["--model", "reference"])).code).toBe(0);
    expect([heard("start").length, alive()]).toEqual([1, []]);
  });

  test("a run that fails", async () => {
    const { run, heard, alive } = behindLauncher({});
    expect((await run(["--model", "gguf:missing.gguf"])).code).toBe(2);
    expect([heard("start").length, alive()]).toEqual([1, []]);
  });

  test.each([
    ["Ctrl-C during a call", "SIGINT", "tools/call", 130],
    ["Ctrl-C during the handshake", "SIGINT", "initialize", 130],
    ["a closed terminal", "SIGHUP", "tools/call", null],
    ["SIGKILL", "SIGKILL", "tools/call", null],
  ] as const)("%s", async (_, signal, method, code) => {
    const { cwd, runArgs, heard, alive } = behindLauncher({
      silent: method === "initialize",
      calls: { a: { hang: true } },
    });
    const { child, done } = startTooltrial([...runArgs, "--model", "reference", "--tool-timeout", "10m"], { cwd });
    try {
      await expect.poll(() => heard(method), PATIENT).toHaveLength(1);
      expect(alive()).toHaveLength(1);
      child.kill(signal);
      await expect.poll(() => child.exitCode ?? child.signalCode, PATIENT).not.toBeNull();
    } finally {
      child.kill("SIGKILL");
    }
    expect((await done).code).toBe(code);
    await expect.poll(alive, PATIENT).toEqual([]);
  });
});
