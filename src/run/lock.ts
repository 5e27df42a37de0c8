import { readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../base/errors.js";
import { hashOf } from "../base/hash.js";
import { isRunning } from "../base/process.js";
import { readStat } from "../tools/footprint/proc.js";

const LOCK_NAME = /^\.lock-(\w+)-(\d+)-(\d*)$/;
const HEARTBEAT_MS = 10_000;
const ATTEMPTS = 4;

/**
 * Claims a folder for this process, and returns the way to release it.
 * Each claimant writes a file of its own and then looks for others, so a dead one's lock is cleared without a race.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  const host = hashOf(hostname()).slice(0, 8);
  const name = `.lock-${host}-${process.pid}-${startTime(process.pid) ?? ""}`;
  const file = join(folder, name);
  const busy = (holder: string): InputError =>
    new InputError(`${folder} is being written by ${holder}. Wait for it to end, or choose another folder with --out.`);

  for (let attempt = 1; ; attempt++) {
    if (statSync(file, { throwIfNoEntry: false })) throw busy("this process");
    writeFileSync(file, "");
    const holder = readdirSync(folder)
      .filter((other) => other !== name)
      .map((other) => liveHolder(folder, other, host))
      .find(Boolean);
    if (holder === undefined) break;
    rmSync(file, { force: true });
    if (attempt === ATTEMPTS) throw busy(holder);
    // Two that began together have both stepped back.
    await sleep(20 + Math.random() * 80);
  }

  const heartbeat = setInterval(() => {
    if (statSync(file, { throwIfNoEntry: false })) utimesSync(file, new Date(), new Date());
  }, HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(file, { force: true });
  };
}

/** Removes the lock of a holder that is dead. */
function liveHolder(folder: string, name: string, ownHost: string): string | undefined {
  const [, host, pid, started] = LOCK_NAME.exec(name) ?? [];
  if (host === undefined) return undefined;
  const file = join(folder, name);
  if (host !== ownHost) {
    const beat = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - beat < 6 * HEARTBEAT_MS) return "a process on another machine, as of the last minute";
  } else if (started ? startTime(Number(pid)) === started : isRunning(Number(pid))) {
    return `process ${pid}`;
  }
  rmSync(file, { force: true });
  return undefined;
}

/** Tells a process from a later one with the same id. Linux only. */
function startTime(pid: number): string | undefined {
  const stat = readStat(pid);
  return stat && !stat.ended ? String(stat.startedAt) : undefined;
}
