import { InputError } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { checkTasks } from "../../episode/fit-task.js";
import { loadInputs } from "../../run/inputs.js";
import { loadOneToolset } from "../../run/one-toolset.js";
import { openDefinitionsOrSnapshot, probeableTasks } from "../../run/probe/inputs.js";
import type { Offer } from "../../run/probe/instrument.js";
import type { Settings } from "../../run/settings.js";
import { statedRenames } from "../../run/sides/renames.js";
import { isTask } from "../../scenario/kinds.js";
import type { Task } from "../../scenario/task.js";
import type { LiveToolset } from "../../tools/live/format.js";
import { fetchDefinitions } from "../../tools/live/open.js";
import type { Definitions } from "../../tools/live/snapshot.js";
import type { Design } from "./design.js";
import { filesBehind } from "./files.js";

/** The tool set to improve, and the tasks to judge it by. */
export interface Subject {
  toolset: LiveToolset;
  /** What its server lists, before any `include` or `override`. */
  listed: Definitions;
  original: Design;
  tasks: Task[];
  /** All that was read, which no output may replace. */
  files: string[];
  offerOf(design: Design): Offer;
}

export async function openSubject(
  reference: string,
  settings: Settings,
  warn: (text: string) => void,
): Promise<Subject> {
  const toolset = loadOneToolset(reference, { crowd: settings.crowd });
  if (toolset.kind !== "live") {
    throw new InputError(`"${toolset.name}" is simulated. Name a tool set over a server, or a snapshot.`);
  }
  const scenarios = settings.scenarios.length > 0 ? loadInputs({ ...settings, toolsets: [] }).scenarios : [];
  const { tasks: all, leftOut } = scenarios.length > 0 ? probeableTasks(scenarios) : { tasks: [], leftOut: [] };
  const provider = await openDefinitionsOrSnapshot(toolset, { ...settings, renames: statedRenames(all) });
  for (const warning of [...leftOut, ...provider.warnings]) warn(warning);
  checkTasks(all, [provider], warn);
  const tasks = all.filter(({ placeholder }) => !placeholder);
  if (tasks.length < all.length) {
    warn(`Left out ${plural(all.length - tasks.length, "placeholder task")}, as they repeat today's wording.`);
  }

  const files = [
    ...scenarios.filter(isTask).map(({ document }) => document.file),
    ...filesBehind(toolset.document.file),
  ];
  const isRunning = toolset.server !== undefined && Boolean(provider.serverTools?.length);
  const listed = isRunning
    ? await fetchDefinitions(toolset, { ...settings, warn: () => {} })
    : toolset.snapshot?.definitions;
  const original = { tools: provider.tools, instructions: provider.own?.instructions };
  const others = (toolset.beside ?? []).map(({ instructions }) => instructions);
  return {
    toolset,
    listed: listed ?? original,
    original,
    tasks,
    files,
    offerOf: ({ tools, instructions }) => ({
      toolset,
      tools,
      instructions: [instructions, ...others].filter(Boolean).join("\n\n") || undefined,
    }),
  };
}
