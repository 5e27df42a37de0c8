import { didYouMean, InputError, type Problem } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import { problemAt } from "../base/input/validate.js";
import { type ExpectedCall, MATCHER_KEYS, type Matcher, type Task } from "../scenario/task.js";
import { argumentProblem } from "../tools/mcp/schema.js";
import type { JsonObject, OfferedTool } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";

type Path = PropertyKey[];

/** The task in one tool set's terms: the name that it has for each tool, and `1.10` as text where it wants text. */
export function bindTask(task: Task, tools: OfferedTool[]): Task {
  const calls = task.expect.calls?.map((call, index): ExpectedCall => {
    const tool = toolFor(call, tools);
    if (tool === undefined) return call;
    const matchers = Object.entries(call.arguments ?? {}).map(([name, matcher]) => {
      if (typesOf(propertiesOf(tool)?.[name]).join() !== "string") return [name, matcher];
      const path = ["expect", "calls", index, "arguments", name];
      const asWritten = (value: unknown, ...paths: Path[]): unknown =>
        typeof value === "number" || typeof value === "boolean"
          ? (paths.map((at) => task.document.sourceOf?.(at)).find(Boolean) ?? String(value))
          : value;
      const bound: Matcher = { ...matcher };
      if (matcher.equals !== undefined) bound.equals = asWritten(matcher.equals, path, [...path, "equals"]);
      if (matcher.any_of) bound.any_of = matcher.any_of.map((value, at) => asWritten(value, [...path, "any_of", at]));
      return [name, bound];
    });
    return { ...call, tool: tool.ownName, arguments: Object.fromEntries(matchers) };
  });
  return { ...task, expect: { ...task.expect, calls } };
}

/**
 * Refuses tasks that no model could solve. A task that fits only some tool sets is played on all of them, with a
 * warning: a change that drops a tool is a regression, not a mistake in the task.
 */
export function checkTasks(tasks: Task[], providers: ToolProvider[], warn: (text: string) => void): void {
  if (providers.length === 0) return;
  const problems = tasks.flatMap((task) => {
    const misfits = providers.map(({ tools }) => misfitsOf(bindTask(task, tools), tools));
    if (misfits.every((found) => found.length > 0)) return misfits[0] ?? [];
    providers.forEach(({ toolset }, index) => {
      const [first] = misfits[index] ?? [];
      if (first) warn(`Task ${task.name} cannot be solved under ${toolset.name}: ${first.message}`);
    });
    const offered = providers.flatMap(({ tools }) => tools.map((tool) => tool.ownName));
    for (const name of task.expect.never?.filter((name) => !offered.includes(name)) ?? []) {
      const message = `never: there is no tool "${name}", so this could not fail.${didYouMean(name, offered)}`;
      return [problemAt(task.document, ["expect", "never"], message)];
    }
    return providers.flatMap((provider) => blockedAnswer(task, provider)).slice(0, 1);
  });
  if (problems.length > 0) throw new InputError(problems);
}

export function misfitsOf(task: Task, tools: OfferedTool[]): Problem[] {
  return (task.expect.calls ?? []).flatMap((call, index) => {
    const at = (path: Path, message: string): Problem =>
      problemAt(task.document, ["expect", "calls", index, ...path], message);
    const tool = toolFor(call, tools);
    if (tool === undefined) {
      const renamed = tools.find(({ name }) => name === call.tool);
      const hint = renamed
        ? ` Tasks use the server's own name, "${renamed.ownName}".`
        : didYouMean(
            call.tool,
            tools.map(({ ownName }) => ownName),
          );
      return [at(["tool"], `there is no tool "${call.tool}".${hint}`)];
    }
    return Object.entries(call.arguments ?? {}).flatMap(([name, matcher]) => {
      const misfit = argumentMisfit(tool, name, matcher);
      return misfit === undefined ? [] : [at(["arguments", name], misfit)];
    });
  });
}

function argumentMisfit(tool: OfferedTool, name: string, matcher: Matcher): string | undefined {
  const properties = propertiesOf(tool);
  if (properties === undefined) return undefined;
  if (!Object.hasOwn(properties, name)) {
    if (tool.inputSchema.additionalProperties || tool.inputSchema.patternProperties) return undefined;
    return `${tool.ownName} has no argument "${name}".${didYouMean(name, Object.keys(properties))}`;
  }
  const types = typesOf(properties[name]);
  const isNever = (...wanted: string[]): boolean => types.length > 0 && !wanted.some((type) => types.includes(type));
  if ((matcher.contains ?? matcher.matches) !== undefined && isNever("string", "array")) {
    return `${name} of ${tool.ownName} is never text, so contains and matches cannot hold. Use equals, any_of or between.`;
  }
  if (matcher.between && isNever("number", "integer")) {
    return `${name} of ${tool.ownName} is never a number, so between cannot hold. Use equals, any_of, contains or matches.`;
  }
  const { $schema, $defs, definitions } = tool.inputSchema;
  const alone = { $schema, $defs, definitions, type: "object", properties };
  for (const literal of [...(matcher.equals === undefined ? [] : [matcher.equals]), ...(matcher.any_of ?? [])]) {
    const problem = argumentProblem(alone, { [name]: literal });
    if (problem === undefined) continue;
    const [key] = isRecord(literal) && isNever("object") ? Object.keys(literal) : [];
    return `${JSON.stringify(literal)} does not fit the schema of ${tool.ownName}: ${problem}.${key ? didYouMean(key, MATCHER_KEYS) : ""}`;
  }
  return undefined;
}

function blockedAnswer(task: Task, { tools, toolset }: ToolProvider): Problem[] {
  const { answer, calls } = task.expect;
  if (answer === undefined) return [];
  const needed = calls?.map((call) => toolFor(call, tools)) ?? (tools.every((tool) => tool.blocked) ? tools : []);
  const blocked = needed.find((tool) => tool?.blocked);
  if (blocked === undefined) return [];
  const fix =
    blocked.blocked === "not_allowed"
      ? `List ${blocked.ownName} under allow`
      : "Give the tool set a server or a recording";
  const message = `the answer of ${task.name} needs ${blocked.ownName}, which ${toolset.name} does not run. ${fix}, or expect only the call.`;
  return [problemAt(task.document, ["expect", "answer"], message)];
}

function toolFor(call: ExpectedCall, tools: OfferedTool[]): OfferedTool | undefined {
  return call.names.map((name) => tools.find(({ ownName }) => ownName === name)).find(Boolean);
}

function propertiesOf({ inputSchema }: OfferedTool): JsonObject | undefined {
  return isRecord(inputSchema.properties) ? inputSchema.properties : undefined;
}

function typesOf(schema: unknown): unknown[] {
  return isRecord(schema) ? [schema.type ?? []].flat().filter((type) => type !== "null") : [];
}
