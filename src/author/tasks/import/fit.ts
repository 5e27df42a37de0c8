import { InputError } from "../../../base/errors.js";
import { hashOf } from "../../../base/hash.js";
import { bindTask, misfitsOf } from "../../../episode/fit-task.js";
import type { OfferedTool, ToolDefinition } from "../../../tools/mcp/types.js";
import { type CallEntry, type TaskEntry, taskOf } from "../task-file.js";
import { type Case, type Note, Unsupported } from "./case.js";

/** Leaves a case with a task that a run on these tools accepts, or with none and the reason. */
export function fitCase(found: Case, offered: OfferedTool[] | undefined): Case {
  if (found.task === undefined) return found;
  const notes = new Set(found.notes);
  const note: Note = (difference) => notes.add(difference);
  try {
    if (offered && found.tools) compareOffers(found, found.tools, offered, note);
    const tools = offered ?? found.tools?.map((tool) => ({ ...tool, ownName: tool.name, readOnly: false }));
    const task = tools ? fitted(found.task, tools, note) : found.task;
    taskOf({ name: found.name, ...task });
    return { ...found, task, notes: [...notes] };
  } catch (error) {
    if (error instanceof Unsupported) return { ...found, task: undefined, notes: [error.message] };
    if (!(error instanceof InputError)) throw error;
    return { ...found, task: undefined, notes: error.problems.map(({ message }) => message.replace(/\.$/, "")) };
  }
}

/** A label holds for the tools that were on offer. Another tool might serve the request too. */
function compareOffers({ task }: Case, own: ToolDefinition[], offered: OfferedTool[], note: Note): void {
  const names = (list: string[]): string => hashOf(list.sort());
  if (names(own.map(({ name }) => name)) === names(offered.map(({ ownName }) => ownName))) return;
  if (!task?.expect.calls?.length) throw new Unsupported("it expects no call, but of other tools than these");
  note("it was labelled with other tools on offer");
}

function fitted(task: Omit<TaskEntry, "name">, tools: OfferedTool[], note: Note): Omit<TaskEntry, "name"> {
  const known = (names: string[]): string[] => [...new Set(names.flatMap((name) => ownName(name, tools) ?? []))];
  const needed = (names: string[]): string[] => {
    if (known(names).length > 0) return known(names);
    throw new Unsupported(`the tool set has no ${names.join(" or ")}`);
  };
  const fits = (call: CallEntry): boolean =>
    misfitsOf(bindTask(taskOf({ name: "-", prompt: "-", expect: { calls: [call] } }), tools), tools).length === 0;

  const { first, never } = task.expect;
  const calls = task.expect.calls?.map((call): CallEntry => {
    const [tool = ""] = needed([call.tool].flat());
    const given = Object.entries(call.arguments ?? {});
    const kept = given.filter(([key, matcher]) => fits({ tool, arguments: { [key]: matcher } }));
    if (kept.length < given.length) note("an argument that breaks the tool's schema is not tested");
    return { tool, arguments: Object.fromEntries(kept) };
  });
  if (never?.some((name) => ownName(name, tools) === undefined)) note("a forbidden tool is not in the tool set");
  return { ...task, expect: { ...task.expect, first: first && needed(first), calls, never: never && known(never) } };
}

/** Clients put the server's name first, as in `mcp__files__read`, and APIs turn dots into underscores. */
export function ownName(name: string, tools: OfferedTool[]): string | undefined {
  const spellings = [name, name.replace(/^(mcp__)?.+?__/, "")];
  const isCalled = (spelling: string) => (tool: OfferedTool) =>
    [tool.ownName, tool.name, tool.name.replaceAll(".", "_")].includes(spelling);
  return spellings.map((spelling) => tools.find(isCalled(spelling))?.ownName).find(Boolean);
}
