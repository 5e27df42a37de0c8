import { createDistribution } from "./distribution.js";
import { type Figures, roundFigure, UNMEASURED } from "./figures.js";
import type { Traffic } from "./proc.js";
import { followTree } from "./tree.js";

const FIRST_SAMPLE_MS = 5;

export interface Meter {
  /** Takes a sample now, and returns the processes that it found. */
  sample(): number[];
  /** Takes a last sample. */
  stop(): Figures;
}

/** Samples a process and its descendants until stopped. Needs /proc. */
export function startMeter(pid: number, options: { holder: boolean; intervalMs: number }): Meter {
  const look = followTree(pid, options);
  const memory = createDistribution();
  const startedAt = performance.now();
  let sampledAt = startedAt;
  let cpuSeconds: number | undefined;
  let traffic: Traffic | undefined;

  function sample(): number[] {
    const now = performance.now();
    const found = look();
    if (found.pids.length === 0 && !options.holder) {
      clearTimeout(timer);
      return [];
    }
    // Totals dip for a moment while a child's are on their way to its parent.
    cpuSeconds = Math.max(cpuSeconds ?? 0, found.cpuSeconds);
    if (found.traffic !== undefined) {
      traffic = {
        read: Math.max(traffic?.read ?? 0, found.traffic.read),
        written: Math.max(traffic?.written ?? 0, found.traffic.written),
      };
    }
    // A busy machine delays samples, so each weighs as much as the time that it stands for.
    if (found.uniqueMemory !== undefined) memory.add(found.uniqueMemory, now - sampledAt);
    sampledAt = now;
    return found.pids;
  }

  // Samples start close together, so that a brief command gets some.
  function tick(delayMs: number): NodeJS.Timeout {
    return setTimeout(() => {
      timer = tick(Math.min(delayMs * 1.5, options.intervalMs));
      sample();
    }, delayMs).unref();
  }
  let timer = tick(FIRST_SAMPLE_MS);

  function stop(): Figures {
    sample();
    clearTimeout(timer);
    if (cpuSeconds === undefined) return { ...UNMEASURED };
    const wallSeconds = (sampledAt - startedAt) / 1000;
    const held = memory.summary();
    return {
      wallSeconds: roundFigure(wallSeconds),
      cpuSeconds: roundFigure(cpuSeconds),
      cpuCores: roundFigure(cpuSeconds / wallSeconds),
      memoryMeanBytes: held === undefined ? null : Math.round(held.mean),
      memoryP95Bytes: held?.p95 ?? null,
      memoryMaxBytes: held?.max ?? null,
      readBytes: traffic?.read ?? null,
      writtenBytes: traffic?.written ?? null,
      diskSizeBytes: null,
    };
  }

  return { sample, stop };
}
