import { InputError } from "../../base/errors.js";
import { forTerminal } from "../../base/escape.js";
import { percent, plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { textTable } from "../../base/table.js";
import { checkTasks } from "../../episode/fit-task.js";
import { namingMixUps } from "../../run/file-kind.js";
import { expectsNoCall, toolsAskedBy } from "../../scenario/coverage.js";
import { isTask } from "../../scenario/kinds.js";
import { loadScenarios } from "../../scenario/load.js";
import type { Task } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { propertiesOf } from "../../tools/schema-forms.js";
import { namesTool, sharedRuns } from "./echo.js";
import { type ListingOptions, listTools } from "./offered-tools.js";

const MAX_LISTED = 10;
/** Real users' requests, in BFCL's live_multiple, echo a description 12.5% of the time. */
const MOST_ECHO = 0.15;
const LEAST_WITHOUT_CALL = 0.15;

export interface TaskReview {
  format: 1;
  toolset: string;
  /** Placeholders count in no other figure. */
  tasks: number;
  placeholders: number;
  modelWritten: number;
  withCall: number;
  withoutCall: number;
  tools: { name: string; tasks: number; arguments: number; argumentsTested: number; echoes: number; named: number }[];
  uncovered: string[];
  /** The tasks that share four words in a row with the description of a tool that they ask for. */
  echoes: { task: string; tool: string; words: string }[];
  /** The tasks that name a tool that they ask for. */
  named: string[];
  /** Each list is of tasks that say the very same. */
  repeats: string[][];
}

/** Throws an `InputError` for tasks that a run would refuse. */
export async function reviewTasks(files: string[], toolset: string, options: ListingOptions): Promise<TaskReview> {
  const all = namingMixUps("scenarios", () => loadScenarios(files), "Give it to --toolset.").map((scenario) => {
    if (isTask(scenario)) return scenario;
    throw new InputError(`"${scenario.name}" is no task. Check it with "tooltrial check".`);
  });
  const provider = await listTools(toolset, options);
  checkTasks(all, [provider], options.warn);

  const tasks = all.filter((task) => !task.placeholder);
  const rows = provider.tools.filter((tool) => !tool.foreign).map((tool) => rowOf(tool, tasks));
  const echoes = groupBy(
    rows.flatMap((row) => row.echoes),
    ({ task }) => task,
  );
  const said = groupBy(tasks, ({ system, history, prompt }) => JSON.stringify([system, history, prompt.toLowerCase()]));
  return {
    format: 1,
    toolset: provider.toolset.name,
    tasks: tasks.length,
    placeholders: all.length - tasks.length,
    modelWritten: tasks.filter((task) => task.writtenBy !== undefined).length,
    withCall: tasks.filter((task) => toolsAskedBy(task).length > 0).length,
    withoutCall: tasks.filter(expectsNoCall).length,
    tools: rows.map((row) => ({ ...row, echoes: row.echoes.length, named: row.named.length })),
    uncovered: rows.filter((row) => row.tasks === 0).map(({ name }) => name),
    echoes: [...echoes.values()].map(([first]) => first),
    named: [...new Set(rows.flatMap((row) => row.named))],
    repeats: [...said.values()].filter((same) => same.length > 1).map((same) => same.map(({ name }) => name)),
  };
}

type Row = Omit<TaskReview["tools"][number], "echoes" | "named"> & Pick<TaskReview, "echoes" | "named">;

function rowOf(tool: OfferedTool, tasks: Task[]): Row {
  const own = tasks.filter((task) => toolsAskedBy(task).includes(tool.ownName));
  const calls = own.flatMap(({ expect }) => expect.calls ?? []).filter(({ names }) => names.includes(tool.ownName));
  const declared = [...propertiesOf(tool.inputSchema).keys()];
  return {
    name: tool.ownName,
    tasks: own.length,
    arguments: declared.length,
    argumentsTested: declared.filter((key) => calls.some((call) => Object.hasOwn(call.arguments ?? {}, key))).length,
    echoes: own.flatMap(({ name, prompt }) => {
      const [words] = sharedRuns(prompt, tool.description);
      return words === undefined ? [] : [{ task: name, tool: tool.ownName, words }];
    }),
    named: own.filter(({ prompt }) => namesTool(prompt, tool)).map(({ name }) => name),
  };
}

export function reviewText(review: TaskReview): string {
  const { tasks, tools, withCall, withoutCall, uncovered, echoes, named, repeats } = review;
  const share = (count: number, of: number): string =>
    `${whole(count)} of ${whole(of)} (${percent(count / (of || 1))})`;
  const table = textTable([
    ["Tool", "Tasks", "Arguments tested", "Quote its description", "Name it"],
    ...tools.map((tool) => [
      tool.name,
      whole(tool.tasks),
      tool.arguments === 0 ? "-" : `${tool.argumentsTested} of ${tool.arguments}`,
      whole(tool.echoes),
      whole(tool.named),
    ]),
  ]);
  const advice = [
    uncovered.length > 0 && `No task asks for ${uncovered.join(", ")}. "tooltrial tasks generate" fills such gaps.`,
    review.placeholders > 0 && `Not counted: ${plural(review.placeholders, "placeholder")}, on which no gate passes.`,
    echoes.length > withCall * MOST_ECHO &&
      "Requests that quote a description favour today's wording. Put them in a user's words.",
    withoutCall < Math.floor(tasks * LEAST_WITHOUT_CALL) &&
      "Few tasks expect no call, so a description that invites needless calls may go unnoticed.",
    ...repeats
      .slice(0, MAX_LISTED)
      .map((names) => `The same request: ${names.join(", ")}. Keep one, or mark the others paraphrase_of.`),
  ].filter((line) => line !== false);
  const lines = [
    ...table,
    "",
    `${plural(tasks, "task")} for ${review.toolset}${review.modelWritten > 0 ? `, ${whole(review.modelWritten)} written by a model` : ""}`,
    `Tools covered: ${share(tools.length - uncovered.length, tools.length)}`,
    `Tasks that expect no call: ${share(withoutCall, tasks)}`,
    `Tasks that name their tool: ${share(named.length, withCall)}`,
    `Tasks that quote four words of its description: ${share(echoes.length, withCall)}`,
    ...echoes.slice(0, MAX_LISTED).map(({ task, words }) => `  ${task}: "${words}"`),
    ...(echoes.length > MAX_LISTED ? [`  and ${whole(echoes.length - MAX_LISTED)} more, in --format json`] : []),
    ...(advice.length > 0 ? ["", ...advice] : []),
  ];
  return forTerminal(lines.join("\n"));
}
