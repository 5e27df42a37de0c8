import { InputError, messageOf } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { isProbeable } from "../../episode/probe/task.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import type { Task } from "../../scenario/task.js";
import type { LiveToolset } from "../../tools/live/format.js";
import { isAboutRunningCalls } from "../../tools/live/offer.js";
import type { LiveOptions } from "../../tools/live/open.js";
import type { Toolset } from "../../tools/load.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";

const NAMED = 5;

/**
 * What a tool set offers a model, with nothing left running. Its own server is asked, since a snapshot may be older
 * than the last edit. A server that would only have run a snapshot's calls is not started.
 */
export async function openDefinitions(toolset: Toolset, options: LiveOptions): Promise<ToolProvider> {
  if (toolset.kind !== "live") {
    throw new InputError(
      `"${toolset.name}" is simulated, and a probe of tasks needs a server or a snapshot. ` +
        'Name such a tool set, or give "tooltrial probe" simulated ones alone, with incidents or questions.',
    );
  }
  const source = toolset.pinned ? withoutServer(toolset) : toolset;
  const provider = await openToolset(source, {
    ...options,
    record: undefined,
    replay: source.server && options.replay,
  });
  await provider.close();
  return {
    ...provider,
    toolset,
    tools: provider.tools.map(({ blocked: _, ...tool }) => tool),
    warnings: provider.warnings.filter((warning) => !isAboutRunningCalls(warning)),
    close: async () => {},
  };
}

/** The same, or the tool set's snapshot where its server does not start. A gate must not pass on that unasked. */
export function openDefinitionsOrSnapshot(toolset: Toolset, options: LiveOptions): Promise<ToolProvider> {
  return openDefinitions(toolset, options).catch(async (error: unknown) => {
    if (options.signal?.aborted || toolset.kind !== "live" || !toolset.snapshot?.definitions) throw error;
    const provider = await openDefinitions(withoutServer(toolset), options);
    const note = `${toolset.name}: Its snapshot is probed, as the server gave no tools: ${messageOf(error)}`;
    return { ...provider, warnings: [note, ...provider.warnings] };
  });
}

function withoutServer(toolset: LiveToolset): LiveToolset {
  return { ...toolset, server: undefined, allow: [] };
}

/** The tasks that say which first move is right, without what they expect later, and a sentence on the others. */
export function probeableTasks(scenarios: Scenario[]): { tasks: Task[]; leftOut: string[] } {
  const all = scenarios.filter(isTask);
  if (all.length < scenarios.length) {
    throw new InputError(
      "A real server's probe takes tasks, not incidents or questions. Name a file of tasks with --scenarios; " +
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
