import { canonicalJson } from "../../base/hash.js";
import { type Sides, sameServer } from "../../run/sides/load.js";
import type { Renames } from "../../run/sides/renames.js";
import { byImpact, type Change, changed } from "../../tools/diff/change.js";
import { compareDefinitions, pairTools } from "../../tools/diff/definitions.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import type { ToolProvider } from "../../tools/provider.js";
import type { Design, ToolSpec } from "../../tools/simulated/format.js";

export type { Change };

const UNSHOWN: Change["kind"][] = ["output", "annotations"];

/** How head differs from base, the most serious first. None means that no episode could tell them apart. */
export function changesBetween(sides: Sides<ToolProvider>, renames: Renames): Change[] {
  const { base, head } = sides;
  const changes = [
    ...toolsetChanges(sides, renames).filter(({ kind }) => !UNSHOWN.includes(kind)),
    ...pairTools(base.tools, head.tools, renames).flatMap(([old, now]) => accessChange(old, now)),
  ].sort(byImpact);
  const [before, after] = [base.toolset, head.toolset];
  if (before.kind === "live" && after.kind === "live") {
    const server: Change = { kind: "server", impact: "other", text: "server changed" };
    return sameServer(before.server, after.server) ? changes : [...changes, server];
  }
  const behaviour: Change = { kind: "behaviour", impact: "other", text: "behaviour changed" };
  return changes.length === 0 && before.hash !== after.hash ? [behaviour] : changes;
}

/** The changes to the definitions and, between simulated tool sets, to what the tools do. */
export function toolsetChanges({ base, head }: Sides<ToolProvider>, renames: Renames): Change[] {
  const [before, after] = [base.toolset, head.toolset];
  const simulated = before.kind === "simulated" && after.kind === "simulated";
  return [
    ...compareDefinitions(base, head, renames),
    ...(simulated ? designChanges(before.design, after.design) : []),
  ].sort(byImpact);
}

/** The server's own names of the tools that came, went, or tell a model something else. Noise does not count. */
export function visiblyChangedTools(changes: Change[]): string[] {
  const visible = changes.filter(
    ({ kind, impact }) => impact !== "noise" && kind !== "access" && !UNSHOWN.includes(kind),
  );
  return [...new Set(visible.flatMap(({ tool }) => tool ?? []))];
}

/** What a simulated tool set does with a call, which its definitions need not show. */
function designChanges(base: Design, head: Design): Change[] {
  const settings = Object.keys({ ...base, ...head }).filter((key) => key !== "tools" && key !== "instructions");
  const reply = (tool?: ToolSpec): string => canonicalJson([tool?.calls, tool?.comment]);
  const reworked = Object.entries(head.tools).filter(
    ([key, tool]) => Object.hasOwn(base.tools, key) && reply(base.tools[key]) !== reply(tool),
  );
  return [
    ...(settings as (keyof Design)[]).flatMap((name) => {
      const [before, after] = [base[name]?.toString(), head[name]?.toString()];
      return changed({ kind: "setting", name, before, after, impact: "other" }, `setting ${name}`);
    }),
    ...reworked.map(
      ([key, { name = key }]): Change => ({
        tool: `${head.prefix ?? ""}${name}`,
        kind: "behaviour",
        impact: "other",
        text: "behaviour changed",
      }),
    ),
  ];
}

function accessChange(base: OfferedTool, head: OfferedTool): Change[] {
  const [before, after] = [base, head].map(({ blocked }) => (blocked ? "not run" : "run"));
  const text = `calls are ${after}, and were ${before}`;
  return before === after ? [] : [{ tool: head.ownName, kind: "access", before, after, impact: "other", text }];
}
