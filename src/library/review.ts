import { type Diff, type DiffOptions, diff as diffToolsets } from "../author/diff/diff.js";
import { type Inspection, type InspectOptions, inspect as inspectToolset } from "../author/inspect/inspect.js";
import { type Known, labelObjects, refuseUnknown, type ToolsetInput } from "./options.js";

/** Returns what `tooltrial inspect --format json` prints. It starts the server, if any, but calls no tool and no model. */
export async function inspect(toolset: ToolsetInput, options: InspectOptions = {}): Promise<Inspection> {
  const known: Known<InspectOptions> = { signal: true };
  refuseUnknown("inspect", options, ["crowd", "toolTimeout", "contextSize", ...Object.keys(known)]);
  const flags = labelObjects({ ...options, toolset });
  return inspectToolset(flags.toolset, flags);
}

/** Returns what `tooltrial diff --format json` prints. */
export async function diff(base: ToolsetInput, head: ToolsetInput, options: DiffOptions = {}): Promise<Diff> {
  const known: Known<DiffOptions> = { signal: true, warn: true };
  refuseUnknown("diff", options, ["crowd", "toolTimeout", ...Object.keys(known)]);
  const flags = labelObjects({ ...options, base, head });
  return diffToolsets(flags.base, flags.head, flags);
}
