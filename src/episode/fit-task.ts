import { InputError, type Problem, suggestOrList } from "../base/errors.js";
import { problemAt } from "../base/input/validate.js";
import type { ExpectedCall, Task } from "../scenario/task.js";
import { argumentProblem } from "../tools/mcp/schema.js";
import type { OfferedTool } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";
import { argumentMisfits, bindArguments } from "./fit-matcher.js";

type Offer = Pick<ToolProvider, "tools" | "serverTools"> & { toolset: { name: string } };

type Path = PropertyKey[];

/** The task in one tool set's terms: the name that it has for each tool, and `1.10` as text where it wants text. */
export function bindTask(task: Task, tools: OfferedTool[]): Task {
  const calls = task.expect.calls?.map((call, index): ExpectedCall => {
    const tool = toolFor(call, tools);
    if (tool === undefined) return call;
    const path = ["expect", "calls", index, "arguments"];
    return { ...call, tool: tool.ownName, arguments: bindArguments(call.arguments ?? {}, tool, path, task.document) };
  });
  return { ...task, expect: { ...task.expect, calls } };
}

export function warnOfPlaceholders(tasks: Task[], warn: (text: string) => void): void {
  const unwritten = tasks.filter(({ placeholder }) => placeholder).length;
  if (unwritten === 0) return;
  warn(
    `${unwritten} of ${tasks.length} tasks are placeholders, whose scores mean nothing. Run "tooltrial tasks generate".`,
  );
}

/**
 * Refuses tasks that no model could solve. A task that fits only some tool sets is played on all of them, with a
 * warning: a change that drops a tool is a regression, not a mistake in the task.
 */
export function checkTasks(tasks: Task[], providers: Offer[], warn: (text: string) => void): void {
  if (providers.length === 0) return;
  warnOfPlaceholders(tasks, warn);
  const problems = tasks.flatMap((task) => {
    const misfits = providers.map(({ tools }) => misfitsOf(task, tools));
    if (misfits.every((found) => found.length > 0)) return misfits[0] ?? [];
    providers.forEach(({ toolset }, index) => {
      const [first] = misfits[index] ?? [];
      if (first) warn(`Task ${task.name} cannot be solved under ${toolset.name}: ${first.message}`);
    });
    const unknown = unknownNames(task, providers);
    if (unknown.length > 0) return unknown;
    return providers
      .flatMap((provider) => [...blockedAnswer(task, provider), ...blockedState(task, provider)])
      .slice(0, 1);
  });
  if (problems.length > 0) throw new InputError(problems);
}

/** Why these tools allow no episode that makes the task's calls. */
export function misfitsOf(task: Task, tools: OfferedTool[]): Problem[] {
  const { first = [], calls = [] } = bindTask(task, tools).expect;
  const at = (path: Path, message: string): Problem => problemAt(task.document, path, message);
  const ofCalls = calls.flatMap((call, index) => {
    const path = ["expect", "calls", index];
    const tool = toolFor(call, tools);
    if (tool === undefined) return [at([...path, "tool"], noSuchTool(call.tool, tools))];
    return argumentMisfits(call.arguments ?? {}, tool, [...path, "arguments"]).map((each) =>
      at(each.path, each.message),
    );
  });
  const [opener] = first;
  if (ofCalls.length > 0 || opener === undefined || toolFor({ names: first }, tools)) return ofCalls;
  return [at(["expect", "first"], noSuchTool(opener, tools))];
}

function noSuchTool(name: string, tools: OfferedTool[], consequence = ""): string {
  const renamed = tools.find((tool) => tool.name === name);
  const ownNames = tools.map(({ ownName }) => ownName);
  const hint = renamed ? ` Tasks use the server's own name, "${renamed.ownName}".` : suggestOrList(name, ownNames);
  return `there is no tool "${name}"${consequence}.${hint}`;
}

/** Names that no tool set has. A typo in one of these would change the task in silence. */
function unknownNames({ expect, history = [], replies = {}, document }: Task, providers: Offer[]): Problem[] {
  const offered = providers.flatMap(({ tools }) => tools);
  const all = [...offered, ...providers.flatMap(({ serverTools = [] }) => serverTools)];
  const formerNames = expect.calls?.flatMap(({ names }) => names) ?? [];
  const lacking = (name: string, among: OfferedTool[], key: string, path: Path, consequence?: string): Problem[] =>
    toolFor({ names: [name] }, among) || (key !== "never" && formerNames.includes(name))
      ? []
      : [problemAt(document, path, `${key}: ${noSuchTool(name, among, consequence)}`)];
  return [
    ...(expect.never ?? []).flatMap((name) =>
      lacking(name, offered, "never", ["expect", "never"], ", so this could not fail"),
    ),
    ...(expect.first ?? []).flatMap((name) => lacking(name, all, "first", ["expect", "first"])),
    ...Object.keys(replies).flatMap((name) => lacking(name, all, "replies", ["replies", name])),
    ...history.flatMap((turn, index) =>
      "call" in turn ? lacking(turn.call.tool, all, "history", ["history", index, "call"]) : [],
    ),
  ];
}

function blockedAnswer(task: Task, { tools, toolset }: Offer): Problem[] {
  const { expect, history, system, replies = {} } = task;
  if (expect.answer === undefined) return [];
  const isSilent = ({ blocked, ownName }: OfferedTool): boolean => !!blocked && !Object.hasOwn(replies, ownName);
  const hasNoSource = !history && !system && tools.every(isSilent);
  const needed = expect.calls?.flatMap((call) => toolFor(call, tools) ?? []) ?? (hasNoSource ? tools : []);
  const blocked = needed.find(isSilent);
  if (blocked === undefined) return [];
  const message = `the answer of ${task.name} needs ${notRun(blocked, toolset.name)}, give its result under replies, or expect only the call.`;
  return [problemAt(task.document, ["expect", "answer"], message)];
}

function blockedState(task: Task, { tools, serverTools = [], toolset }: Offer): Problem[] {
  const { state = [], calls = [] } = task.expect;
  const refuse = (message: string): Problem[] => [problemAt(task.document, ["expect", "state"], `state: ${message}`)];
  if (state.length === 0) return [];
  if (serverTools.length === 0) {
    return refuse(`${toolset.name} runs no calls, so it has no state. Give the tool set a server or a recording.`);
  }
  for (const check of state) {
    const reader = toolFor({ names: [check.tool] }, serverTools);
    if (reader === undefined) return refuse(noSuchTool(check.tool, serverTools));
    if (reader.blocked) return refuse(`${toolset.name} does not run ${check.tool}. List it under read_only.`);
    const problem = argumentProblem(reader.inputSchema, check.arguments);
    if (problem !== undefined) return refuse(`the arguments do not fit the schema of ${check.tool}: ${problem}.`);
  }
  // Where no writer runs, the state is the same whatever the model does.
  const writers = tools.filter(({ readOnly }) => !readOnly);
  const expected = calls.flatMap((call) => toolFor(call, writers) ?? []);
  const candidates = expected.length > 0 ? expected : writers;
  const [writer] = candidates;
  if (writer === undefined || !candidates.every(({ blocked }) => blocked === "not_allowed")) return [];
  return refuse(`it cannot change without a writer such as ${notRun(writer, toolset.name)}.`);
}

function notRun({ ownName, blocked }: OfferedTool, toolset: string): string {
  const fix = blocked === "not_allowed" ? `List ${ownName} under allow` : "Give the tool set a server or a recording";
  return `${ownName}, which ${toolset} does not run. ${fix}`;
}

export function toolFor({ names }: Pick<ExpectedCall, "names">, tools: OfferedTool[]): OfferedTool | undefined {
  return names.map((name) => tools.find(({ ownName }) => ownName === name)).find(Boolean);
}
