import { InputError, messageOf } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { isProbeable } from "../../episode/probe/task.js";
import type { Scenario } from "../../scenario/load.js";
import type { Task } from "../../scenario/task.js";
import type { LiveToolset } from "../../tools/live/format.js";
import type { LiveOptions } from "../../tools/live/open.js";
import type { Toolset } from "../../tools/load.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";

/** Warnings about running calls, which a probe never does. */
const ABOUT_RUNNING = /not run|each episode/i;
const NAMED = 5;

/**
 * What a tool set offers a model, with nothing left running. A server is asked for its tools, since a snapshot may be
 * older than the last edit. Where the server cannot start, its snapshot is enough.
 */
export async function openDefinitions(toolset: Toolset, options: LiveOptions): Promise<ToolProvider> {
  if (toolset.kind !== "live") {
    throw new InputError(
      `"${toolset.name}" is simulated, and a probe needs tasks for a server or a snapshot. ` +
        "Name such a tool set, or play episodes with this one.",
    );
  }
  const list = async (source: LiveToolset, ...notes: string[]): Promise<ToolProvider> => {
    const provider = await openToolset(source, { ...options, record: undefined, replay: undefined });
    await provider.close();
    return {
      ...provider,
      toolset,
      tools: provider.tools.map(({ blocked: _, ...tool }) => tool),
      warnings: [...notes, ...provider.warnings.filter((warning) => !ABOUT_RUNNING.test(warning))],
      close: async () => {},
    };
  };
  const frozen = { ...toolset, server: undefined, allow: [] };
  if (toolset.pinned || toolset.server === undefined) return list(frozen);
  return list(toolset).catch((error: unknown) => {
    if (options.signal?.aborted || toolset.snapshot?.definitions === undefined) throw error;
    return list(frozen, `${toolset.name}: Its snapshot is probed, as the server gave no tools: ${messageOf(error)}`);
  });
}

/** The tasks that say which first move is right, without what they expect later, and a sentence on the others. */
export function probeableTasks(scenarios: Scenario[]): { tasks: Task[]; leftOut: string[] } {
  const all = scenarios.filter((scenario) => scenario.kind === "task");
  if (all.length < scenarios.length) {
    throw new InputError(
      "A probe takes tasks, not incidents or questions. Name a file of tasks with --scenarios; " +
        '"tooltrial tasks generate" writes one.',
    );
  }
  const tasks = all.filter(isProbeable);
  const fix = 'Add "first" or "calls" under "expect".';
  if (tasks.length === 0)
    throw new InputError(`No task says which call is right, so there is nothing to probe. ${fix}`);
  const others = all.filter((task) => !isProbeable(task)).map(({ name }) => name);
  const named = `${others.slice(0, NAMED).join(", ")}${others.length > NAMED ? " and more" : ""}`;
  return {
    tasks: tasks.map((task) => ({ ...task, expect: { ...task.expect, answer: undefined, state: undefined } })),
    leftOut:
      others.length > 0 ? [`Left out ${plural(others.length, "task")} with no right first call: ${named}. ${fix}`] : [],
  };
}
