import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { orUndefined } from "../../base/errors.js";
import { readDocuments } from "../../base/input/documents.js";
import { validate } from "../../base/input/validate.js";
import type { ProcessWatcher } from "../mcp/connect.js";
import { writeJson } from "./baseline.js";
import { diskSize, filesNamed } from "./disk-size.js";
import { createDistribution, type Distribution } from "./distribution.js";
import { type Figures, figuresSchema, medianFigures, NO_PROC, roundFigure } from "./figures.js";
import { startMeter } from "./meter.js";
import { hasProc, readCommand } from "./proc.js";

/** Sparser than for a command, since the meter shares the machine with a model. */
const SAMPLE_INTERVAL_MS = 500;

/** `footprint.json` in a run's folder. A resumed run adds entries of its own. */
const fileSchema = z.object({
  format: z.literal(1),
  servers: z.array(
    z.object({
      toolset: z.string(),
      /** How often the server was started; `figures` are medians over these. */
      starts: z.number(),
      figures: figuresSchema,
      calls: z.number(),
      latencyMs: z.object({ mean: z.number(), p50: z.number(), p95: z.number(), max: z.number() }).nullable(),
      notes: z.array(z.string()),
    }),
  ),
});

type Entry = z.infer<typeof fileSchema>["servers"][number];

interface Tally {
  starts: number;
  lives: Figures[];
  calls: number;
  latency: Distribution;
}

export interface ServerFootprints {
  /** The `watch` option for opening this tool set. */
  watch(toolset: string): ProcessWatcher;
  /** Call it after the servers have closed. Writes nothing if no stdio server was started. */
  save(folder: string): void;
}

function sizeOfPrograms(pids: number[], since: number): number | null {
  const commands = pids.flatMap((pid) => readCommand(pid) ?? []);
  const files = commands.flatMap(({ program, args, cwd }) => [program, ...filesNamed(args, cwd, since)]);
  // A program that has been replaced since it started has no size, which is no reason to fail a run.
  return files.length === 0 ? null : (orUndefined(() => diskSize(files)) ?? null);
}

function entryOf(toolset: string, { starts, lives, calls, latency }: Tally): Entry {
  const ms = latency.summary();
  const latencyMs = ms ? { ...ms, mean: roundFigure(ms.mean), max: roundFigure(ms.max) } : null;
  return { toolset, starts, figures: medianFigures(lives), calls, latencyMs, notes: hasProc() ? [] : [NO_PROC] };
}

export function meterServers(): ServerFootprints {
  const tallies = new Map<string, Tally>();
  return {
    watch: (toolset) => (pid) => {
      const tally = tallies.get(toolset) ?? { starts: 0, lives: [], calls: 0, latency: createDistribution() };
      tallies.set(toolset, tally);
      tally.starts++;
      const since = Date.now();
      let meter = hasProc() ? startMeter(pid, { holder: false, intervalMs: SAMPLE_INTERVAL_MS }) : undefined;
      return {
        call(_tool, ms): void {
          tally.calls++;
          tally.latency.add(ms);
        },
        closing(): void {
          if (meter === undefined) return;
          const diskSizeBytes = sizeOfPrograms(meter.sample(), since);
          tally.lives.push({ ...meter.stop(), diskSizeBytes });
          meter = undefined;
        },
      };
    },
    save(folder): void {
      if (tallies.size === 0) return;
      const file = join(folder, "footprint.json");
      const earlier = existsSync(file)
        ? readDocuments(file).flatMap((found) => validate(fileSchema, found).servers)
        : [];
      const added = [...tallies]
        .filter(([toolset, { calls }]) => calls > 0 || !earlier.some((entry) => entry.toolset === toolset))
        .map(([toolset, tally]) => entryOf(toolset, tally));
      writeJson(file, { format: 1, servers: [...earlier, ...added] });
    },
  };
}
