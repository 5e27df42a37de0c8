import type { Offer } from "../../../run/probe/instrument.js";
import { pairTools } from "../../../tools/diff/definitions.js";
import type { OfferedTool } from "../../../tools/mcp/types.js";

/** A part of a change that can be undone by itself. With no tools, it is the change to the instructions. */
export interface Edit {
  before: OfferedTool[];
  after: OfferedTool[];
}

/** The tools that base has too go in base's order, and new ones keep their places. */
export function inOrderOf(base: OfferedTool[], tools: OfferedTool[], renames: string[][]): OfferedTool[] {
  const pairs = pairTools(base, tools, renames);
  const shared = new Set(pairs.map(([, now]) => now));
  const sorted = pairs.sort(([a], [b]) => base.indexOf(a) - base.indexOf(b)).map(([, now]) => now);
  return tools.map((tool) => (shared.has(tool) ? (sorted.shift() ?? tool) : tool));
}

/** One for each tool that reads differently. Tools that took each other's names can only be undone together. */
export function editsBetween(base: Offer, head: Offer, renames: string[][]): Edit[] {
  const pairs = pairTools(base.tools, head.tools, renames);
  const paired = new Set(pairs.flat());
  const shown = (tool: OfferedTool): string => JSON.stringify([tool.name, tool.description, tool.inputSchema]);
  const single: Edit[] = [
    ...pairs.filter(([old, now]) => shown(old) !== shown(now)).map(([old, now]) => ({ before: [old], after: [now] })),
    ...base.tools.filter((tool) => !paired.has(tool)).map((tool) => ({ before: [tool], after: [] })),
    ...head.tools.filter((tool) => !paired.has(tool)).map((tool) => ({ before: [], after: [tool] })),
  ];
  const takesName = (a: Edit, b: Edit): boolean =>
    a.after.some(({ name }) => b.before.some((old) => old.name === name));
  let edits: Edit[] = [];
  for (const edit of single) {
    const tied = [...edits.filter((other) => takesName(edit, other) || takesName(other, edit)), edit];
    const joined = { before: tied.flatMap(({ before }) => before), after: tied.flatMap(({ after }) => after) };
    edits = [...edits.filter((other) => !tied.includes(other)), joined];
  }
  return base.instructions === head.instructions ? edits : [...edits, { before: [], after: [] }];
}

/** By the server's own names, as head has them where it does. */
export function toolsOf({ before, after }: Edit): string[] {
  return (after.length >= before.length ? after : before).map(({ ownName }) => ownName);
}

export function undo(edit: Edit, { base, head }: Record<"base" | "head", Offer>, renames: string[][]): Offer {
  if (toolsOf(edit).length === 0) return { ...head, instructions: base.instructions };
  const restored = [...edit.before];
  const tools = head.tools.flatMap((tool) => (edit.after.includes(tool) ? restored.splice(0, 1) : [tool]));
  return { ...head, tools: inOrderOf(base.tools, [...tools, ...restored], renames) };
}
