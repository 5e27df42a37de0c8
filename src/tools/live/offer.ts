import { InputError, type Problem, suggestOrList } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { problemAt } from "../../base/input/validate.js";
import { schemaDefect } from "../mcp/schema.js";
import { isReadOnly } from "../mcp/tool-list.js";
import type { JsonObject, OfferedTool, ToolDefinition } from "../mcp/types.js";
import type { LiveToolset, Override } from "./format.js";
import { editSchema } from "./schema-edits.js";

const NO_SERVER = { blocked: "no_server" } as const;

/**
 * The tools as the model is offered them. `shown` gives their wording. `running` is what answers calls, if anything
 * does, and so decides what is safe to run. `runsAs` gives the name that it has there.
 */
export function offerTools(
  toolset: LiveToolset,
  shown: ToolDefinition[],
  running: ToolDefinition[] | undefined,
  runsAs: (name: string) => string,
): OfferedTool[] {
  const { include, override } = toolset;
  const behind = new Map(running?.map((tool) => [tool.name, tool]));
  const tools = shown
    .filter(({ name }) => include?.includes(name) ?? true)
    .map((tool): OfferedTool => {
      const real = behind.get(runsAs(tool.name));
      const reworded = Object.hasOwn(override, tool.name) ? reword(tool, override[tool.name] as Override) : tool;
      return { ...reworded, ownName: tool.name, ...accessTo(real ?? tool, toolset, runsAs), ...(!real && NO_SERVER) };
    });
  const problems = [...wrongNames(toolset, shown, running ?? shown, runsAs), ...clashes(toolset, tools)];
  if (problems.length > 0) throw new InputError(problems);
  return tools;
}

/** Whether a tool of the running server only reads, and whether it may run. */
export function accessTo(
  tool: ToolDefinition,
  { allow, readOnly: readers = [] }: LiveToolset,
  runsAs: (name: string) => string,
): Pick<OfferedTool, "readOnly" | "blocked"> {
  const isListed = (names: string[]): boolean => names.some((name) => runsAs(name) === tool.name);
  const readOnly = isReadOnly(tool) || isListed(readers);
  return readOnly || allow === "all" || isListed(allow) ? { readOnly } : { readOnly, blocked: "not_allowed" };
}

/** A snapshot or recording may be older than a rename. Each of `renames` lists the names that one tool has had. */
export function runningNames(running: ToolDefinition[], renames: string[][]): (name: string) => string {
  const exists = new Set(running.map((tool) => tool.name));
  return (name) => {
    if (exists.has(name)) return name;
    return renames.flatMap((names) => (names.includes(name) ? names : [])).find((other) => exists.has(other)) ?? name;
  };
}

function reword(tool: ToolDefinition, override: Override): ToolDefinition {
  const reworded = rewordTexts(tool, override);
  return { ...reworded, inputSchema: editSchema(reworded.inputSchema, override.schema).schema };
}

function rewordTexts(tool: ToolDefinition, override: Override): ToolDefinition {
  const reworded = { ...tool, name: override.name ?? tool.name, description: override.description ?? tool.description };
  if (override.arguments === undefined) return reworded;
  const changes = new Map(Object.entries(override.arguments));
  const properties = Object.entries(propertiesOf(tool)).map(([name, schema]) => {
    const change = changes.get(name);
    return [name, change === undefined ? schema : { ...(isRecord(schema) ? schema : {}), ...change }];
  });
  return { ...reworded, inputSchema: { ...tool.inputSchema, properties: Object.fromEntries(properties) } };
}

function propertiesOf({ inputSchema }: ToolDefinition): JsonObject {
  return isRecord(inputSchema.properties) ? inputSchema.properties : {};
}

function wrongNames(
  toolset: LiveToolset,
  shown: ToolDefinition[],
  running: ToolDefinition[],
  runsAs: (name: string) => string,
): Problem[] {
  const { include = [], allow, readOnly = [], override, document } = toolset;
  const problems: Problem[] = [];
  const find = (name: string, among: ToolDefinition[], path: PropertyKey[]): ToolDefinition | undefined => {
    const found = among.find((tool) => tool.name === name);
    if (found === undefined) {
      const renamed = Object.keys(override).find((own) => override[own]?.name === name);
      const names = among.map((tool) => tool.name);
      const hint = renamed ? ` Use the server's own name, "${renamed}".` : suggestOrList(name, names);
      problems.push(problemAt(document, path, `The server has no tool "${name}".${hint}`));
    }
    return found;
  };
  for (const [index, name] of include.entries()) find(name, shown, ["include", index]);
  if (allow !== "all") for (const [index, name] of allow.entries()) find(runsAs(name), running, ["allow", index]);
  for (const [index, name] of readOnly.entries()) find(runsAs(name), running, ["read_only", index]);
  for (const [name, change] of Object.entries(override)) {
    const tool = find(name, shown, ["override", name]);
    if (tool === undefined) continue;
    const known = Object.keys(propertiesOf(tool));
    for (const argument of Object.keys(change.arguments ?? {}).filter((key) => !known.includes(key))) {
      const message = `Tool "${name}" has no argument "${argument}".${suggestOrList(argument, known)}`;
      problems.push(problemAt(document, ["override", name, "arguments", argument], message));
    }
    for (const { pointer, fault } of editSchema(rewordTexts(tool, change).inputSchema, change.schema).faults) {
      const message = `"${pointer}" cannot be changed in the schema of "${name}": ${fault}`;
      problems.push(problemAt(document, ["override", name, "schema", pointer], message));
    }
  }
  return problems;
}

function clashes({ document, override }: LiveToolset, tools: OfferedTool[]): Problem[] {
  const owners = new Map<string, string>();
  return tools.flatMap(({ name, ownName }) => {
    const other = owners.get(name);
    owners.set(name, ownName);
    if (other === undefined) return [];
    const renamed = override[ownName]?.name === name ? ownName : other;
    const message = `Tools "${other}" and "${ownName}" would both be called "${name}". Rename one of them.`;
    return [problemAt(document, ["override", renamed, "name"], message)];
  });
}

/** No fault, since the server may have made the same change by now. But a typo looks the same. */
export function idleRemovals({ override }: LiveToolset, shown: ToolDefinition[]): string[] {
  const idle = shown.flatMap((tool) => {
    const change = Object.hasOwn(override, tool.name) ? override[tool.name] : undefined;
    if (change?.schema === undefined) return [];
    const { absent } = editSchema(rewordTexts(tool, change).inputSchema, change.schema);
    return absent.map((pointer) => `${pointer} of ${tool.name}`);
  });
  const more = idle.length > 1 ? ` and ${idle.length - 1} more` : "";
  return idle.length === 0 ? [] : [`"override" removes what the server does not list: ${idle[0]}${more}.`];
}

export function mayWrite({ readOnly, blocked }: OfferedTool): boolean {
  return !readOnly && blocked === undefined;
}

/** Such a warning is beside the point for a command that calls no tool. */
export function isAboutRunningCalls(warning: string): boolean {
  return /scored but not run|Each episode gets/.test(warning);
}

/** What the user should know of these tools before a run. */
export function offerWarnings(
  { override, server }: LiveToolset,
  tools: OfferedTool[],
  source?: "server" | "recording",
): string[] {
  const names = (reason: OfferedTool["blocked"]): string =>
    tools.flatMap((tool) => (tool.blocked === reason ? [tool.ownName] : [])).join(", ");
  const warnings: string[] = [];
  if (names("not_allowed") !== "") {
    warnings.push(
      `Calls to these tools are scored but not run, because they are not marked read-only: ${names("not_allowed")}. ` +
        'List under "read_only" those that only read, and under "allow" the writers that may really run.',
    );
  }
  if (source === undefined) warnings.push("There is no server, so calls are scored but not run.");
  else if (names("no_server") !== "") {
    warnings.push(`The ${source} lacks these tools, so calls to them are scored but not run: ${names("no_server")}.`);
  }
  const writers = tools.filter(mayWrite).map(({ ownName }) => ownName);
  if (source === "server" && writers.length > 0 && server?.fixture === undefined) {
    const undo = server?.command === undefined ? "" : ' A "fixture" gives each episode its own files.';
    warnings.push(
      `Each episode gets a new server session, because these tools may write: ${writers.join(", ")}. ` +
        `List under "read_only" any that only reads. What a tool writes to disk or to a service is not undone.${undo}`,
    );
  }
  for (const name of Object.keys(override).filter((name) => !tools.some((tool) => tool.ownName === name))) {
    warnings.push(`The override of "${name}" does nothing, because "include" leaves that tool out.`);
  }
  for (const { ownName, inputSchema } of tools) {
    const defect = schemaDefect(inputSchema);
    if (defect !== undefined) warnings.push(`The arguments of "${ownName}" cannot be fully checked: ${defect}.`);
  }
  return warnings;
}
