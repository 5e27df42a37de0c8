import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Duplex, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import spawn from "cross-spawn";
import { forLog } from "../../base/escape.js";
import { within } from "../../base/within.js";
import { signalGroup, startGuard } from "../mcp/process-group.js";
import { ServerError } from "../mcp/types.js";
import { diskSize, filesNamed, findProgram } from "./disk-size.js";
import { type Figures, medianFigures, NO_PROC, roundFigure, UNMEASURED } from "./figures.js";
import { startMeter } from "./meter.js";
import { hasProc } from "./proc.js";

const SAMPLE_INTERVAL_MS = 50;
const GRACE_MS = 2000;

// A process's totals vanish with it. This shell collects them, reports the exit code, and stays until they are read.
const HOLDER = '"$@" 3>&-; echo $? >&3; read -r _ <&3';

export interface MeasureOptions {
  runs: number;
  /** Stops a command that does not end by itself, and holds its input open until then. */
  durationMs?: number;
  /** The files and folders whose size counts. */
  size?: string[];
  signal?: AbortSignal;
}

export interface Measurement {
  figures: Figures;
  /** What could not be measured, and why. */
  notes: string[];
}

/** Runs a command several times, and gives the median of each figure. */
export async function measureCommand([name = "", ...args]: string[], options: MeasureOptions): Promise<Measurement> {
  const program = findProgram(name);
  const namedSize = options.size && diskSize(options.size);
  const since = Date.now();
  const runs: Figures[] = [];
  while (runs.length < options.runs) runs.push(await measureOnce(program, args, options));
  const diskSizeBytes = namedSize ?? diskSize([program, ...filesNamed(args, process.cwd(), since)]);
  const figures = { ...medianFigures(runs), diskSizeBytes };
  return { figures, notes: notesOn(figures) };
}

function notesOn(figures: Figures): string[] {
  if (!hasProc()) return [NO_PROC];
  const notes: string[] = [];
  if (figures.memoryMaxBytes === null) {
    notes.push("Memory was not measured: the command ended before a sample, or /proc does not show its memory.");
  }
  if (figures.readBytes === null) notes.push("Bytes read and written were not measured: /proc does not show them.");
  return notes;
}

async function measureOnce(program: string, args: string[], { durationMs, signal }: MeasureOptions): Promise<Figures> {
  signal?.throwIfAborted();
  const metered = hasProc();
  const input = durationMs === undefined ? "ignore" : "pipe";
  const startedAt = performance.now();
  // The command's output goes to stderr, which keeps stdout for the figures.
  const output = process.stderr.isTTY ? 2 : "pipe";
  const child = metered
    ? spawn("/bin/sh", ["-c", HOLDER, "sh", program, ...args], {
        stdio: [input, output, output, "pipe"],
        detached: true,
      })
    : spawn(program, args, { stdio: [input, output, output], detached: process.platform !== "win32" });
  const { pid } = child;
  const relayed = Promise.all([child.stdout, child.stderr].map(relay));
  const meter = metered && pid ? startMeter(pid, { holder: true, intervalMs: SAMPLE_INTERVAL_MS }) : undefined;
  const guard = pid && process.platform !== "win32" ? startGuard(pid) : undefined;
  const finished = new AbortController();
  const waiting = { signal: AbortSignal.any(signal ? [signal, finished.signal] : [finished.signal]) };
  try {
    const endings = [once(child, "exit", waiting).then(([code, killedBy]) => String(code ?? killedBy))];
    if (metered) endings.push(once(child.stdio[3] as Duplex, "data", waiting).then(([code]) => String(code).trim()));
    if (durationMs !== undefined) endings.push(sleep(durationMs, "0", waiting));
    const status = await Promise.race(endings);
    if (status !== "0") throw new ServerError(`The command failed with status ${status}, so it was not measured.`);
    return meter?.stop() ?? { ...UNMEASURED, wallSeconds: roundFigure((performance.now() - startedAt) / 1000) };
  } finally {
    finished.abort();
    meter?.stop();
    const isRunning = (): boolean => (meter ? meter.sample().length > 0 : child.exitCode === null && !child.signalCode);
    if (pid) await endGroup(pid, isRunning);
    guard?.kill("SIGKILL");
    // A process that left the group may hold the pipes open.
    await within(GRACE_MS, relayed);
    for (const stream of child.stdio) stream?.destroy();
  }
}

/** Off a terminal, the output may go to a CI log. */
async function relay(input: Readable | null): Promise<void> {
  if (input === null) return;
  const lines = createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY });
  await once(
    lines.on("line", (line) => process.stderr.write(`${forLog(line)}\n`)),
    "close",
  );
}

/** Whatever one run leaves behind would weigh on the next. */
async function endGroup(pid: number, isRunning: () => boolean): Promise<void> {
  signalGroup(pid, "SIGTERM");
  const deadline = performance.now() + GRACE_MS;
  while (isRunning() && performance.now() < deadline) await sleep(20);
  if (isRunning()) signalGroup(pid, "SIGKILL");
}
