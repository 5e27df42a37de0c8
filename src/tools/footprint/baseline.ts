import { z } from "zod";
import { writeAtomically } from "../../base/atomic-write.js";
import { InputError, messageOf } from "../../base/errors.js";
import { readDocuments } from "../../base/input/documents.js";
import { validate } from "../../base/input/validate.js";
import { FIGURE_NAMES, type FigureName, type Figures, figuresSchema } from "./figures.js";

const baselineSchema = z.object({ format: z.literal(1), figures: figuresSchema });

/**
 * The figures that can regress, each with the growth that counts as noise whatever its share.
 * Wall time and CPU over wall time are left out, since they move with the machine's other work.
 */
const NOISE: Partial<Record<FigureName, number>> = {
  cpuSeconds: 0.05,
  memoryMeanBytes: 5e6,
  memoryP95Bytes: 5e6,
  memoryMaxBytes: 5e6,
  readBytes: 1e5,
  writtenBytes: 1e5,
  diskSizeBytes: 1e5,
};

export interface Comparison {
  baseline: Figures;
  regressions: FigureName[];
  /** Measured on one side only. */
  notCompared: FigureName[];
}

export function readBaseline(file: string): Figures {
  const [document, ...others] = readDocuments(file);
  if (document === undefined || others.length > 0) {
    throw new InputError([
      { file, message: "This is not a baseline. Write one with `tooltrial footprint --save FILE`." },
    ]);
  }
  return validate(baselineSchema, document).figures;
}

/** Replaces the file whole, so that a failed write leaves the old one. */
export function writeJson(file: string, value: unknown): void {
  try {
    writeAtomically(file, `${JSON.stringify(value, null, 2)}\n`);
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}`);
  }
}

export function saveBaseline(file: string, figures: Figures): void {
  writeJson(file, { format: 1, figures } satisfies z.infer<typeof baselineSchema>);
}

/** `threshold` is the growth allowed, as a share of the baseline. */
export function compare(baseline: Figures, figures: Figures, threshold: number): Comparison {
  const comparison: Comparison = { baseline, regressions: [], notCompared: [] };
  for (const name of FIGURE_NAMES) {
    const [before, now, noise] = [baseline[name], figures[name], NOISE[name]];
    if (noise === undefined || (before === null && now === null)) continue;
    if (before === null || now === null) comparison.notCompared.push(name);
    else if (now - before > Math.max(before * threshold, noise)) comparison.regressions.push(name);
  }
  return comparison;
}
