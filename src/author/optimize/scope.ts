import { scoreOf } from "../../compare/probe/bounds.js";
import { firstMoves } from "../../episode/probe/task.js";
import type { Measure } from "../../run/probe/settings.js";
import type { Task } from "../../scenario/task.js";
import { type Design, ownTools } from "./design.js";
import { boilerplate, cutsOfMoved } from "./edits/boilerplate.js";
import { cuts, looseSentences } from "./edits/cuts.js";
import { type Protection, protectionFor } from "./edits/protected.js";
import { schemaNoise } from "./edits/schema-noise.js";
import type { Reductions } from "./fewer-tokens.js";
import type { OptimizeOptions } from "./options.js";
import { TOO_LOW } from "./sealed.js";
import { rightTools, type Split } from "./split.js";
import type { Subject } from "./subject.js";

export const UNTOUCHED = {
  pinned: "pinned",
  uncovered: "no task needs them",
  thin: "they need a second request, to have one for the search and one sealed",
  unsolved: "the model fails their tasks already, so no loss could show",
};

/** Which words may be edited, and the edits of them that take tokens away. */
export interface Scope extends Reductions {
  protection: Protection;
  /** The tools whose wording stays, by the server's own names. */
  untouched: Map<string, keyof typeof UNTOUCHED>;
  editable(): string[];
}

/** With no split nothing is measured, and with no tasks at all no tool counts as uncovered. */
export function scopeOf(
  { original, tasks, toolset }: Subject,
  split: Split | undefined,
  options: OptimizeOptions,
  by: Measure,
): Scope {
  const tools = ownTools(original);
  const protection = protectionFor(tools, options.pin ?? []);
  const neededBy = (some: Task[]): Set<string> => new Set(some.flatMap((task) => rightTools(task, original.tools)));
  const [needed, parts] = [neededBy(tasks), Object.values(split ?? {}).map(neededBy)];
  const untouched: Scope["untouched"] = new Map();
  for (const tool of tools) {
    if (protection.pinsTool(tool)) untouched.set(tool.ownName, "pinned");
    else if (tasks.length > 0 && !needed.has(tool.ownName)) untouched.set(tool.ownName, "uncovered");
    else if (parts.some((part) => !part.has(tool.ownName))) untouched.set(tool.ownName, "thin");
  }
  const editable = (): string[] => tools.map(({ ownName }) => ownName).filter((name) => !untouched.has(name));
  const loose = (design: Design): ReturnType<typeof looseSentences> =>
    looseSentences(
      ownTools(design).filter(({ ownName }) => !untouched.has(ownName)),
      protection,
    )
      // A choice of tool says nothing about its arguments.
      .filter(({ passage }) => split === undefined || by === "call" || passage.pointer === undefined);
  const expected = tasks.flatMap((task) => firstMoves(task, original.tools).expected);
  const checks = (tool: string, argument: string): boolean =>
    expected.some((call) => call.tool === tool && Object.hasOwn(call.arguments ?? {}, argument));
  return {
    protection,
    untouched,
    editable,
    excludeUnsolved(probes) {
      const solved = probes
        .filter((probe) => scoreOf(probe, by).value >= TOO_LOW)
        .flatMap(({ acceptable }) => acceptable);
      for (const name of editable()) if (!solved.includes(name)) untouched.set(name, "unsolved");
    },
    noise:
      options.keepSchemas || options.goal === "success"
        ? []
        : schemaNoise(tools.filter((tool) => !protection.pinsTool(tool))),
    moves: (design) => (toolset.instructions === false ? [] : boilerplate(design, loose(design))),
    cuts: ({ design, edits }) => [...cuts(loose(design), checks), ...cutsOfMoved(edits)],
  };
}
