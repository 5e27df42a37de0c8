import type { OfferedTool, ToolResult } from "../mcp/types.js";
import { crowdTools } from "../simulated/crowd.js";
import type { Definitions } from "./snapshot.js";

/** Another server in the same client. */
export interface Neighbour extends Definitions {
  name: string;
}

/** The tools that follow ours. One whose name is taken gets its server's name in front, as clients do. */
export function foreignTools(neighbours: Neighbour[], crowd: number, ourNames: string[]): OfferedTool[] {
  const taken = new Set(ourNames);
  const named = neighbours.flatMap((neighbour) =>
    neighbour.tools.map((tool) => {
      let { name } = tool;
      while (taken.has(name)) name = `${neighbour.name}_${name}`;
      taken.add(name);
      return { ...tool, name };
    }),
  );
  return [...named, ...crowdTools(crowd, [...taken])].map((tool) => ({
    ...tool,
    ownName: tool.name,
    foreign: true,
    readOnly: true,
    blocked: "no_server",
  }));
}

export function foreignReport({ name }: OfferedTool): ToolResult["report"] {
  const problem = { outcome: "foreign_tool", reason: `${name} belongs to another server` } as const;
  return { problem, evidence: [], resolved: [] };
}
