import { textTable } from "../../base/table.js";
import type { Comparison } from "./baseline.js";
import type { Measurement } from "./command.js";
import { FIGURE_NAMES, type FigureName } from "./figures.js";

const LABELS: Record<FigureName, string> = {
  wallSeconds: "wall time",
  cpuSeconds: "CPU time",
  cpuCores: "CPU in use, mean",
  memoryMeanBytes: "private memory, mean",
  memoryP95Bytes: "private memory, 95th percentile",
  memoryMaxBytes: "private memory, maximum",
  readBytes: "bytes read",
  writtenBytes: "bytes written",
  diskSizeBytes: "size on disk",
};

function show(name: FigureName, value: number | null): string {
  if (value === null) return "not measured";
  if (name === "cpuCores") return `${value.toFixed(2)} cores`;
  if (name.endsWith("Seconds")) return `${value.toFixed(2)} s`;
  if (value < 1e3) return `${Math.round(value)} B`;
  return value < 1e6 ? `${(value / 1e3).toFixed(1)} kB` : `${(value / 1e6).toFixed(1)} MB`;
}

function change(before: number | null, now: number | null): string {
  if (!before || now === null) return "";
  const percent = Math.round((now / before - 1) * 100);
  return `${percent > 0 ? "+" : ""}${percent}%`;
}

function verdict({ regressions, notCompared }: Comparison): string[] {
  const list = (names: FigureName[]): string => names.map((name) => LABELS[name]).join("; ");
  return [
    ...(notCompared.length > 0 ? [`Not compared, since one side lacks it: ${list(notCompared)}.`] : []),
    regressions.length > 0 ? `Regressed: ${list(regressions)}.` : "No regression past the threshold.",
  ];
}

export function renderFootprint({ figures, notes }: Measurement, runs: number, comparison?: Comparison): string {
  const heading = [runs === 1 ? "one run" : `median of ${runs} runs`, ...(comparison ? ["now", "baseline"] : [])];
  const rows = FIGURE_NAMES.map((name) => {
    const cells = [LABELS[name], show(name, figures[name])];
    if (comparison === undefined) return cells;
    const before = comparison.baseline[name];
    const mark = comparison.regressions.includes(name) ? "regressed" : "";
    return [...cells, show(name, before), change(before, figures[name]), mark];
  });
  const closing = [...notes, ...(comparison ? verdict(comparison) : [])];
  return [...textTable([heading, ...rows]), ...(closing.length > 0 ? ["", ...closing] : [])].join("\n");
}
