import { hashOf } from "../../../../base/hash.js";
import { bundlePath } from "../../../../base/input/locate.js";
import { once } from "../../../../base/memoise.js";
import { loadToolsets } from "../../../../tools/load.js";
import { withMentions } from "../../../../tools/simulated/compile.js";
import type { Design, ToolSpec } from "../../../../tools/simulated/format.js";
import { type Level, mapTools } from "./level.js";

type Wording = "name" | "description" | "comment";

const bundled = once(() =>
  loadToolsets([bundlePath("toolsets")])
    .flatMap((toolset) => (toolset.kind === "simulated" ? [toolset] : []))
    // Of those that say the same, the one that others extend is named.
    .sort((a, b) => a.name.length - b.name.length),
);

/**
 * The wording of the bundled tool sets that have most of the design's tools, the longest first. A text is true of any
 * tool with the same arguments and calls.
 */
export function borrowed(design: Design, wording: Wording): Level[] {
  const lenders = bundled().map(({ name, design: lender }) => ({ name, lender, twins: twinsIn(design, lender) }));
  const most = Math.max(...lenders.map(({ twins }) => twins.size));
  if (most <= Object.keys(design.tools).length / 2) return [];
  const levels = new Map<string, Level>();
  for (const { name, lender, twins } of lenders.filter(({ twins }) => twins.size === most)) {
    const ours = new Map([...twins].map(([own, theirs]) => [theirs, own]));
    const edited = mapTools(design, (tool, key) => {
      const theirs = twins.get(key);
      if (theirs === undefined) return tool;
      const text = lender.tools[theirs]?.[wording];
      if (wording === "name") return { ...tool, name: (text ?? theirs) === key ? undefined : (text ?? theirs) };
      let isTrue = true;
      const own = withMentions(lender, text ?? "", (mentioned) => {
        isTrue &&= ours.has(mentioned);
        return ours.get(mentioned) ?? mentioned;
      });
      return own && isTrue ? { ...tool, [wording]: own } : tool;
    });
    const texts = Object.entries(edited.tools).map(([key, tool]) => tool[wording] ?? (wording === "name" ? key : ""));
    if (!levels.has(texts.join())) levels.set(texts.join(), { name: `as in ${name}`, design: edited });
  }
  return [...levels].sort(([a], [b]) => b.length - a.length).map(([, level]) => level);
}

/** For each tool that has one, the key of the lender's tool that does the same. */
function twinsIn(design: Design, lender: Design): Map<string, string> {
  const workOf = ({ arguments: args, calls }: ToolSpec): string =>
    hashOf([calls, Object.entries(args).map(([name, { description: _, ...rest }]) => [name, rest])]);
  const theirs = new Map(Object.entries(lender.tools).map(([key, tool]) => [workOf(tool), key]));
  return new Map(
    Object.entries(design.tools).flatMap(([key, tool]): [string, string][] => {
      const twin = theirs.get(workOf(tool));
      return twin === undefined ? [] : [[key, twin]];
    }),
  );
}
