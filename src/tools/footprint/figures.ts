import { z } from "zod";

/** Null where the figure could not be measured. */
const figure = z.number().nonnegative().nullable();

export const figuresSchema = z.object({
  wallSeconds: figure,
  cpuSeconds: figure,
  /** CPU time over wall time: 1 is one busy core. */
  cpuCores: figure,
  memoryMeanBytes: figure,
  memoryP95Bytes: figure,
  memoryMaxBytes: figure,
  readBytes: figure,
  writtenBytes: figure,
  diskSizeBytes: figure,
});

export type Figures = z.infer<typeof figuresSchema>;
export type FigureName = keyof Figures;

export const FIGURE_NAMES = figuresSchema.keyof().options;

export const UNMEASURED = Object.fromEntries(FIGURE_NAMES.map((name) => [name, null])) as Figures;

export const NO_PROC =
  "CPU time, memory and bytes read and written cannot be measured here: they come from Linux's /proc.";

export function roundFigure(value: number): number {
  return Math.round(value * 1000) / 1000;
}

/** Each figure's own median, over the runs that measured it. */
export function medianFigures(runs: Figures[]): Figures {
  const medians = { ...UNMEASURED };
  for (const name of FIGURE_NAMES) {
    const values = runs.flatMap((run) => run[name] ?? []).sort((a, b) => a - b);
    const [low, high] = [values[(values.length - 1) >> 1], values[values.length >> 1]];
    if (low !== undefined && high !== undefined) medians[name] = roundFigure((low + high) / 2);
  }
  return medians;
}
