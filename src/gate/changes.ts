import { canonicalJson } from "../input/hash.js";
import type { JsonObject, OfferedTool } from "../mcp/types.js";

export interface Change {
  /** The server's own name for the tool; absent for a change to the tool set as a whole. */
  tool?: string;
  kind: "added" | "removed" | "renamed" | "description" | "argument" | "schema" | "access" | "instructions" | "behaviour";
  /** The argument's name, for that kind. */
  argument?: string;
  before?: string;
  after?: string;
}

export interface Offer {
  tools: OfferedTool[];
  instructions?: string;
}

/** How head differs from base in what a model is offered. */
export function changesBetween(base: Offer, head: Offer): Change[] {
  const changes: Change[] = [];
  const renamed = renamedOnServer(base.tools, head.tools);
  for (const tool of head.tools) {
    const old = base.tools.find(({ ownName }) => ownName === (renamed.get(tool.ownName) ?? tool.ownName));
    changes.push(...(old ? toolChanges(old, tool) : [{ tool: tool.ownName, kind: "added" as const }]));
  }
  const kept = new Set(head.tools.map(({ ownName }) => renamed.get(ownName) ?? ownName));
  for (const { ownName } of base.tools) if (!kept.has(ownName)) changes.push({ tool: ownName, kind: "removed" });
  return [...changes, ...changed({ kind: "instructions" }, base.instructions, head.instructions)];
}

/** New name to old, where a tool went and exactly one came that has its description and schema. */
export function renamedOnServer(base: OfferedTool[], head: OfferedTool[]): Map<string, string> {
  const only = (tools: OfferedTool[], others: OfferedTool[]): OfferedTool[] =>
    tools.filter((tool) => !others.some(({ ownName }) => ownName === tool.ownName));
  const body = (tool: OfferedTool): string => canonicalJson([tool.description ?? "", tool.inputSchema]);
  const [gone, come] = [only(base, head), only(head, base)];
  const renamed = new Map<string, string>();
  for (const tool of come) {
    const [old, ...rest] = gone.filter((other) => body(other) === body(tool));
    const unique = rest.length === 0 && come.filter((other) => body(other) === body(tool)).length === 1;
    if (old !== undefined && unique) renamed.set(tool.ownName, old.ownName);
  }
  return renamed;
}

function toolChanges(base: OfferedTool, head: OfferedTool): Change[] {
  const tool = head.ownName;
  const [before, after] = [split(base.inputSchema), split(head.inputSchema)];
  const names = new Set([...before.arguments.keys(), ...after.arguments.keys()]);
  const access = ({ blocked }: OfferedTool): string => (blocked ? "not run" : "run");
  return [
    ...changed({ tool, kind: "renamed" }, base.name, head.name),
    ...changed({ tool, kind: "description" }, base.description, head.description),
    ...[...names].flatMap((argument) =>
      changed({ tool, kind: "argument", argument }, before.arguments.get(argument), after.arguments.get(argument)),
    ),
    ...changed({ tool, kind: "schema" }, before.rest, after.rest),
    ...changed({ tool, kind: "access" }, access(base), access(head)),
  ];
}

function split({ properties, ...rest }: JsonObject): { arguments: Map<string, string>; rest: string } {
  const entries = Object.entries(properties ?? {}).map(([name, schema]) => [name, canonicalJson(schema)] as const);
  return { arguments: new Map(entries), rest: canonicalJson(rest) };
}

function changed(change: Change, before: string | undefined, after: string | undefined): Change[] {
  return (before ?? "") === (after ?? "") ? [] : [{ ...change, before, after }];
}
