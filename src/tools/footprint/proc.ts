import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { orUndefined } from "../../base/errors.js";

/** Linux reports CPU time in these units on every architecture that Node runs on. */
const TICKS_PER_SECOND = 100;

export interface ProcessStat {
  pid: number;
  parent: number;
  session: number;
  /** It has exited, and nothing has waited for it yet. */
  ended: boolean;
  /** Tells a process from a later one with the same id. */
  startedAt: number;
  ownCpuSeconds: number;
  /** Of the children that it has waited for, and of theirs. */
  reapedCpuSeconds: number;
}

export interface Traffic {
  read: number;
  written: number;
}

/** Undefined when the process has ended or belongs to another user. */
function readProc(path: string): string | undefined {
  return orUndefined(() => readFileSync(`/proc/${path}`, "utf8"));
}

function field(text: string, name: string): number | undefined {
  const found = new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(text);
  return found === null ? undefined : Number(found[1]);
}

export function hasProc(): boolean {
  return process.platform === "linux" && readProc("self/stat") !== undefined;
}

export function listPids(): number[] {
  return readdirSync("/proc").map(Number).filter(Number.isInteger);
}

export function readStat(pid: number): ProcessStat | undefined {
  const text = readProc(`${pid}/stat`);
  if (!text) return undefined;
  // The second field is the program's name, which may itself hold spaces and brackets.
  const rest = text.slice(text.lastIndexOf(")") + 2).split(" ");
  const at = (position: number): number => Number(rest[position - 3]);
  return {
    pid,
    parent: at(4),
    session: at(6),
    ended: rest[0] === "Z",
    startedAt: at(22),
    ownCpuSeconds: (at(14) + at(15)) / TICKS_PER_SECOND,
    reapedCpuSeconds: (at(16) + at(17)) / TICKS_PER_SECOND,
  };
}

function parseTraffic(text = ""): Traffic | undefined {
  const [read, written] = [field(text, "rchar"), field(text, "wchar")];
  return read === undefined || written === undefined ? undefined : { read, written };
}

/** Includes the children that the process has waited for. */
export function readTraffic(pid: number): Traffic | undefined {
  return parseTraffic(readProc(`${pid}/io`));
}

export function readMainThreadTraffic(pid: number): Traffic | undefined {
  return parseTraffic(readProc(`${pid}/task/${pid}/io`));
}

/** The bytes that no other process maps, which ending this one would free. */
export function readUniqueMemory(pid: number): number | undefined {
  const text = readProc(`${pid}/smaps_rollup`) ?? "";
  const [clean, dirty] = [field(text, "Private_Clean"), field(text, "Private_Dirty")];
  if (clean === undefined || dirty === undefined) return undefined;
  return (clean + dirty + (field(text, "Private_Hugetlb") ?? 0)) * 1024;
}

export function readCommand(pid: number): { program: string; args: string[]; cwd: string } | undefined {
  const args = (readProc(`${pid}/cmdline`) ?? "").split("\0").slice(1);
  const target = (link: string): string => readlinkSync(`/proc/${pid}/${link}`);
  return orUndefined(() => ({ program: target("exe"), args, cwd: target("cwd") }));
}
