import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import crossSpawn from "cross-spawn";
import { within } from "../../base/within.js";

const WINDOWS = process.platform === "win32";
const END_OF_INPUT_GRACE_MS = 500;
const SIGTERM_GRACE_MS = 1000;

const running = new Set<number>();

export interface ProcessGroup {
  child: ChildProcessWithoutNullStreams;
  /** Ends the input, then signals the whole group: launchers such as npx do not pass signals on. */
  stop(): Promise<void>;
}

/** Starts a command whose processes cannot outlive this one. Rejects if it cannot be started. */
export async function startProcessGroup(
  command: string,
  args: string[],
  options: { cwd: string; env: Record<string, string> },
): Promise<ProcessGroup> {
  const child = crossSpawn(command, args, {
    ...options,
    detached: !WINDOWS,
    windowsHide: true,
  }) as ChildProcessWithoutNullStreams;
  const { pid } = child;
  if (pid === undefined) throw (await once(child, "error"))[0];
  const closed = new Promise((resolve) => child.once("close", resolve));
  const guard = WINDOWS ? undefined : startGuard(pid);
  if (running.size === 0) process.on("exit", killAll);
  running.add(pid);

  const stop = async (): Promise<void> => {
    child.stdin.end();
    await within(END_OF_INPUT_GRACE_MS, closed);
    signalGroup(pid, "SIGTERM");
    await within(SIGTERM_GRACE_MS, closed);
    signalGroup(pid, "SIGKILL");
    guard?.kill("SIGKILL");
    running.delete(pid);
    if (running.size === 0) process.off("exit", killAll);
    // A process that left the group may still hold the pipes open.
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
    await within(SIGTERM_GRACE_MS, closed);
  };
  let stopping: Promise<void> | undefined;
  return { child, stop: () => (stopping ??= stop()) };
}

/**
 * A shell that kills the group when its input ends, which happens when this process dies in any way, SIGKILL
 * included. So we need no signal handlers, and a program that uses us as a library keeps its own.
 */
export function startGuard(pid: number): ChildProcess {
  const guard = spawn("/bin/sh", ["-c", `read _; kill -s KILL -- -${pid}`], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: {},
  });
  // With no shell on the system, the exit hook is all that is left.
  guard.on("error", () => {});
  return guard;
}

function killAll(): void {
  for (const pid of running) signalGroup(pid, "SIGKILL");
}

export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    // Signal 0 throws for a process that is gone, whose id Windows may give to another.
    if (WINDOWS && process.kill(pid, 0))
      spawnSync("taskkill", ["/pid", String(pid), "/T", "/F"], { windowsHide: true });
    else process.kill(-pid, signal);
  } catch {
    // Already gone.
  }
}
