import { canonicalJson } from "../../base/hash.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import type { ToolProvider } from "../../tools/provider.js";
import type { Design, ToolSpec } from "../../tools/simulated/format.js";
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
  /** The name of the argument, the schema's keyword or the setting, for those kinds. */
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
  const reply = (tool?: ToolSpec): string => canonicalJson([tool?.calls, tool?.comment]);
  const reworked = Object.entries(head.tools).filter(
    ([key, tool]) => Object.hasOwn(base.tools, key) && reply(base.tools[key]) !== reply(tool),
  );
  return [
    ...(settings as (keyof Design)[]).flatMap((name) =>
      changed({ kind: "setting", name }, base[name]?.toString(), head[name]?.toString()),
    ),
    ...reworked.map(([key, { name = key }]): Change => ({ tool: `${head.prefix ?? ""}${name}`, kind: "behaviour" })),
  ];
}

function toolChanges(base: OfferedTool, head: OfferedTool): Change[] {
  const tool = head.ownName;
  const access = ({ blocked }: OfferedTool): string => (blocked ? "not run" : "run");
  const { properties: before, ...keywordsBefore } = base.inputSchema;
  const { properties: after, ...keywordsAfter } = head.inputSchema;
  const schemaChanges = [
    ...changedKeys({ tool, kind: "argument" }, before ?? {}, after ?? {}),
    ...changedKeys({ tool, kind: "schema" }, keywordsBefore, keywordsAfter),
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

function changedKeys(change: Change, base: object, head: object): Change[] {
  const asJson = (values: object): Map<string, string> =>
    new Map(Object.entries(values).map(([key, value]) => [key, canonicalJson(value)]));
  const [before, after] = [asJson(base), asJson(head)];
  const names = new Set([...before.keys(), ...after.keys()]);
  return [...names].flatMap((name) => changed({ ...change, name }, before.get(name), after.get(name)));
}

function changed(change: Change, before: string | undefined, after: string | undefined): Change[] {
  return (before ?? "") === (after ?? "") ? [] : [{ ...change, before, after }];
}
