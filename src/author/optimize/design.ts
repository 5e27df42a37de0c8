import { sum } from "../../base/stats/sample.js";
import { countOffer } from "../../model/definition-tokens.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

/** What a model is offered. `instructions` are the server's own, without those of the servers beside it. */
export interface Design {
  tools: OfferedTool[];
  instructions?: string;
}

/** One change. A search knows no more of it than this, so a new kind of edit needs no new search. */
export interface Edit {
  kind: "schema" | "move" | "cut" | "rewrite";
  /** Those that it changes, by the server's own names. */
  tools: string[];
  /** The part of them, in words. */
  where: string;
  before?: string;
  after?: string;
  /** It cuts from an argument that no task checks. */
  unchecked?: boolean;
  apply(design: Design): Design;
}

export function applyEdits(design: Design, edits: Edit[]): Design {
  return edits.reduce((edited, edit) => edit.apply(edited), design);
}

export function withTool(design: Design, ownName: string, change: (tool: OfferedTool) => OfferedTool): Design {
  return { ...design, tools: design.tools.map((tool) => (tool.ownName === ownName ? change(tool) : tool)) };
}

export function ownTools({ tools }: Design): OfferedTool[] {
  return tools.filter(({ foreign }) => !foreign);
}

/** An edit leaves the other tools the same objects, so they are counted once. */
const counted = new WeakMap<OfferedTool, number>();

/** The server's own definitions and instructions, as `inspect` counts them. */
export function tokensOf(design: Design): number {
  const counts = ownTools(design).map((tool) => {
    const count = counted.get(tool) ?? countOffer({ tools: [tool] }).tokens;
    counted.set(tool, count);
    return count;
  });
  return sum(counts) + countOffer({ tools: [], instructions: design.instructions }).tokens;
}
