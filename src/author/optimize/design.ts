import type { DecisionName } from "../../episode/decisions/record.js";
import { countOffer } from "../../model/definition-tokens.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

/** What a model is offered. `instructions` are the server's own, without those of the servers beside it. */
export interface Design {
  tools: OfferedTool[];
  instructions?: string;
}

/** One change. A search knows no more of it than this, so a new kind of edit needs no new search. */
export interface Edit<D = Design> {
  kind: "schema" | "move" | "cut" | "rewrite" | "structure";
  /** Those that it changes, by the server's own names. */
  tools: string[];
  /** The part of them, in words. */
  where: string;
  before?: string;
  after?: string;
  /** It cuts from an argument that no task checks. */
  unchecked?: boolean;
  /** Where a change of structure acts. */
  decisions?: DecisionName[];
  apply(design: D): D;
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

/** The server's own definitions and instructions, as `inspect` counts them. */
export function tokensOf(design: Design): number {
  return countOffer({ ...design, tools: ownTools(design) }).tokens;
}
