import { join, resolve } from "node:path";
import { writeAtomically } from "../../../base/atomic-write.js";
import { InputError } from "../../../base/errors.js";
import { fileNameFor } from "../../../base/file-name.js";
import { hashOf } from "../../../base/hash.js";
import { groupBy } from "../../../base/lists.js";
import type { Task } from "../../../scenario/task.js";
import { snapshotText } from "../../../tools/live/snapshot.js";
import { type ListingOptions, listTools } from "../offered-tools.js";
import { freeName, openTaskFile, type TaskEntry, taskOf } from "../task-file.js";
import type { Case } from "./case.js";
import { fitCase } from "./fit.js";
import { readCases } from "./formats.js";

export interface ImportOptions extends ListingOptions {
  toolset?: string;
  output?: string;
  /** A folder for a snapshot and a task file for each list of tools, where cases bring their own. */
  split?: string;
}

export interface Imported {
  format: 1;
  cases: (Pick<Case, "name" | "file" | "line" | "notes"> & { taken: "exactly" | "approximately" | "not at all" })[];
  /** New in `output`. A case that it already holds is not added again. */
  added: number;
  /** How many different lists of tools the cases that were taken bring with them. */
  catalogues: number;
}

const HEADER = "Imported by tooltrial tasks import.";

export async function importTasks(files: string[], options: ImportOptions): Promise<Imported> {
  const { toolset, output, split, warn } = options;
  if (output !== undefined && files.some((file) => resolve(file) === resolve(output))) {
    throw new InputError(`${output} is one of the files to import. Give --output another name.`);
  }
  const tools =
    toolset === undefined ? undefined : (await listTools(toolset, options)).tools.filter((tool) => !tool.foreign);
  const cases = readCases(files, { tools, warn }).map((found) => fitCase(found, tools));
  const catalogues = groupBy(
    cases.filter((found) => found.task && found.tools),
    (found) => hashOf(found.tools),
  );
  if (split !== undefined && !cases.some((found) => found.tools)) {
    throw new InputError("--split needs cases that bring their own tools, as BFCL's do. Use --output.");
  }
  const added = output === undefined ? 0 : addTo(output, cases);
  for (const group of split === undefined ? [] : catalogues.values()) {
    const stem = join(split ?? "", fileNameFor(group[0].name));
    addTo(`${stem}.tasks.yaml`, group);
    writeAtomically(`${stem}.snapshot.json`, snapshotText({ tools: group[0].tools ?? [] }), false);
  }
  return {
    format: 1,
    cases: cases.map(({ name, file, line, notes, task }) => {
      const taken = task === undefined ? "not at all" : notes.length > 0 ? "approximately" : "exactly";
      return { name, file, line, taken, notes };
    }),
    added,
    catalogues: catalogues.size,
  };
}

function addTo(output: string, cases: Case[]): number {
  const file = openTaskFile(output, HEADER);
  const contentOf = ({ system, history, prompt, expect }: Task): string => hashOf([system, history, prompt, expect]);
  const held = new Set(file.tasks().map(contentOf));
  const names = new Set(file.tasks().map(({ name }) => name));
  const entries = cases.flatMap(({ name, task, tools }): TaskEntry[] => {
    if (task === undefined) return [];
    const content = contentOf(taskOf({ name, ...task }));
    if (held.has(content)) return [];
    // A log repeats a conversation with each request. With other tools on offer, the same words are another case.
    if (tools === undefined) held.add(content);
    const entry = { name: freeName(name.trim(), names), ...task };
    names.add(entry.name);
    return [entry];
  });
  if (entries.length > 0) file.save(entries);
  return entries.length;
}
