import { toolsetChanges } from "../../compare/gate/changes.js";
import { countOffer } from "../../model/definition-tokens.js";
import { loadSettings, type SettingsInput } from "../../run/settings.js";
import { loadSides, pairSides } from "../../run/sides/load.js";
import { openSides } from "../../run/sides/open.js";
import type { Change } from "../../tools/diff/change.js";
import { pairTools } from "../../tools/diff/definitions.js";
import type { Toolset } from "../../tools/load.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

export interface DiffOptions extends Pick<SettingsInput, "crowd" | "toolTimeout"> {
  signal?: AbortSignal;
  warn?(text: string): void;
}

export interface Diff {
  format: 1;
  base: string;
  head: string;
  breaking: boolean;
  /** The most serious first. */
  changes: Change[];
  /** Definitions and instructions, as `inspect` counts them. `tools` has those whose count moved, the furthest first. */
  tokens: { base: number; head: number; tools: { tool: string; base: number; head: number }[] };
}

/** Takes two tool sets as a gate does. Calls no tool and no model. */
export async function diff(base: string, head: string, options: DiffOptions = {}): Promise<Diff> {
  const settings = loadSettings(options);
  const toolsets = pairSides(loadSides({ base, head }, settings), options.warn ?? ((): void => {}));
  const { sides, renames, close } = await openSides(
    { base: withoutIdleServer(toolsets.base), head: withoutIdleServer(toolsets.head) },
    { toolTimeoutMs: settings.toolTimeoutMs, signal: options.signal, renames: [] },
  );
  await close();

  const changes = toolsetChanges(sides, renames);
  const pairs = pairTools(sides.base.tools, sides.head.tools, renames);
  const paired = new Set(pairs.flat());
  const count = (tool: OfferedTool): number => countOffer({ tools: [tool] }).tokens;
  const tools = [
    ...pairs.map(([old, now]) => ({ tool: now.ownName, base: count(old), head: count(now) })),
    ...sides.base.tools
      .filter((old) => !paired.has(old))
      .map((old) => ({ tool: old.ownName, base: count(old), head: 0 })),
    ...sides.head.tools
      .filter((now) => !paired.has(now))
      .map((now) => ({ tool: now.ownName, base: 0, head: count(now) })),
  ]
    .filter((row) => row.base !== row.head)
    .sort((a, b) => Math.abs(b.head - b.base) - Math.abs(a.head - a.base));
  return {
    format: 1,
    base,
    head,
    breaking: changes.some(({ impact }) => impact === "breaking"),
    changes,
    tokens: { base: countOffer(sides.base).tokens, head: countOffer(sides.head).tokens, tools },
  };
}

/** A side that is held to its snapshot would start a server only to answer calls. */
function withoutIdleServer(toolset: Toolset): Toolset {
  return toolset.kind === "live" && toolset.pinned ? { ...toolset, server: undefined, allow: [] } : toolset;
}
