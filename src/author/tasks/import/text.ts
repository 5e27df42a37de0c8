import { forTerminal } from "../../../base/escape.js";
import { plural, whole } from "../../../base/figures.js";
import { groupBy } from "../../../base/lists.js";
import { textTable } from "../../../base/table.js";
import type { Imported, ImportOptions } from "./import.js";

/** Past this many cases, those that fared alike share a row. */
const MAX_ROWS = 40;

export function importText({ cases, added, catalogues }: Imported, options: ImportOptions): string {
  const { output, split, toolset } = options;
  const count = (taken: string): number => cases.filter((found) => found.taken === taken).length;
  const taken = cases.length - count("not at all");
  const isLong = cases.length > MAX_ROWS;
  const groups = isLong
    ? [...groupBy(cases, (found) => [found.taken, ...found.notes].join()).values()].sort((a, b) => b.length - a.length)
    : cases.map((found) => [found] as const);
  const rows = groups.slice(0, MAX_ROWS).map(([first, ...others]) => {
    const name = others.length > 0 ? `${first.name} and ${whole(others.length)} more` : first.name;
    return [name, first.taken, first.notes.join("; ")];
  });
  const lines = [
    ...textTable([["Case", "Taken", "Why"], ...rows], { textColumns: "all" }),
    isLong && "--format json lists every case.",
    "",
    `${plural(cases.length, "case")}: ${whole(count("exactly"))} taken exactly, ` +
      `${whole(count("approximately"))} approximately, ${whole(count("not at all"))} not at all.`,
    output !== undefined &&
      taken > 0 &&
      `Added ${plural(added, "task")} to ${output}${added < taken ? `, and left out ${plural(taken - added, "repeat")}` : ""}.`,
    split !== undefined && `Wrote ${plural(catalogues, "snapshot")} to ${split}, each beside its tasks.`,
    catalogues > 0 &&
      (split ?? toolset) === undefined &&
      `The cases bring ${plural(catalogues, "list")} of tools. --split DIR writes each as a snapshot, beside its tasks.`,
  ];
  return forTerminal(lines.filter((line) => line !== false).join("\n"));
}
