import { canonicalJson } from "../input/hash.js";
import type { JsonObject, OfferedTool } from "../mcp/types.js";
import type { ToolProvider } from "../toolset/provider.js";
import type { Design } from "../toolset/simulated/format.js";
import { namesOf, type Renames } from "./renames.js";
import { type Sides, sameServer } from "./sides.js";

export interface Change {
  /** The server's own name for the tool; absent for a change to the tool set as a whole. */
  tool?: string;
  kind:
    | "added"
    | "removed"
    | "renamed"
    | "description"
    | "argument"
    | "schema"
    | "access"
    | "order"
    | "instructions"
    | "setting"
    | "behaviour"
    | "server";
  /** The name of the argument or the setting, for those kinds. */
  name?: string;
  before?: string;
  after?: string;
}

/** How head differs from base. None means that no episode could tell them apart. */
export function changesBetween({ base, head }: Sides<ToolProvider>, renames: Renames): Change[] {
  const formerOf = ({ ownName }: OfferedTool): OfferedTool | undefined =>
    base.tools.find((old) => old.ownName === ownName) ??
    base.tools.find(
      (old) => namesOf(ownName, renames).includes(old.ownName) && !head.tools.some((t) => t.ownName === old.ownName),
    );
  const formers = head.tools.map(formerOf);
  const kept = formers.filter((old) => old !== undefined);
  const reordered = base.tools.filter((old) => kept.includes(old)).some((old, index) => old !== kept[index]);
  const changes: Change[] = [
    ...head.tools.flatMap((tool, index) => {
      const old = formers[index];
      return old ? toolChanges(old, tool) : [{ tool: tool.ownName, kind: "added" as const }];
    }),
    ...base.tools.filter((old) => !kept.includes(old)).map((old) => ({ tool: old.ownName, kind: "removed" as const })),
    ...(reordered ? [{ kind: "order" as const }] : []),
    ...changed({ kind: "instructions" }, base.instructions, head.instructions),
  ];
  const [before, after] = [base.toolset, head.toolset];
  if (before.kind === "live" && after.kind === "live") {
    return sameServer(before.server, after.server) ? changes : [...changes, { kind: "server" }];
  }
  if (before.kind === "simulated" && after.kind === "simulated") {
    changes.push(...designChanges(before.design, after.design));
  }
  return changes.length === 0 && before.hash !== after.hash ? [{ kind: "behaviour" }] : changes;
}

/** What a simulated tool set does with a call, which its definitions need not show. */
function designChanges(base: Design, head: Design): Change[] {
  const settings = Object.keys({ ...base, ...head }).filter((key) => key !== "tools" && key !== "instructions");
  const recalled = Object.entries(head.tools).filter(
    ([key, { calls }]) =>
      Object.hasOwn(base.tools, key) && canonicalJson(base.tools[key]?.calls) !== canonicalJson(calls),
  );
  return [
    ...(settings as (keyof Design)[]).flatMap((name) =>
      changed({ kind: "setting", name }, base[name]?.toString(), head[name]?.toString()),
    ),
    ...recalled.map(([key, { name = key }]): Change => ({ tool: `${head.prefix ?? ""}${name}`, kind: "behaviour" })),
  ];
}

function toolChanges(base: OfferedTool, head: OfferedTool): Change[] {
  const tool = head.ownName;
  const [before, after] = [split(base.inputSchema), split(head.inputSchema)];
  const names = new Set([...before.arguments.keys(), ...after.arguments.keys()]);
  const access = ({ blocked }: OfferedTool): string => (blocked ? "not run" : "run");
  const schemaChanges = [
    ...[...names].flatMap((argument) =>
      changed(
        { tool, kind: "argument", name: argument },
        before.arguments.get(argument),
        after.arguments.get(argument),
      ),
    ),
    ...changed({ tool, kind: "schema" }, before.rest, after.rest),
  ];
  // A model reads a schema's keys in their order.
  const reordered = schemaChanges.length === 0 && JSON.stringify(base.inputSchema) !== JSON.stringify(head.inputSchema);
  return [
    ...changed({ tool, kind: "renamed" }, base.name, head.name),
    ...changed({ tool, kind: "description" }, base.description, head.description),
    ...(reordered ? [{ tool, kind: "order" as const }] : schemaChanges),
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
