import { z } from "zod";
import { parseJson } from "../../base/json.js";
import { compile } from "../../tools/simulated/compile.js";
import { SEARCH_TOOL } from "../../tools/simulated/on-demand.js";
import { SUBMIT_TOOL } from "../agent/wording.js";
import { surveyCalls } from "../baseline/plan.js";
import { waysOn } from "../baseline/ways-on.js";
import type { Point } from "./reading.js";
import { actionOf, dispatcherOf, isSearch, type Route, type Stage } from "./rehearsal.js";

const searchResult = z.object({ tools: z.array(z.object({ name: z.string() })) });

/** The choice of a tool before each call up to the evidence. Behind a merged or an on-demand tool, that is its action. */
export function routePoints(stage: Stage, { tools, exchanges, messagesAfter, goal, planned }: Route): Point[] {
  const { design, world, session, signal } = stage;
  if (!world.closing.needsEvidence) {
    const query = { messages: messagesAfter(0), tools };
    return [{ name: "1", query, judge: ({ name }) => (name === undefined ? "right" : "needless_call") }];
  }
  const survey = surveyCalls(design, world);
  const dispatcher = dispatcherOf(design);
  const reads = {
    selectors: dispatcher && { [dispatcher.name]: dispatcher.selector },
    whole: isSearch(design, SEARCH_TOOL) ? [SEARCH_TOOL] : undefined,
  };

  return exchanges.slice(0, goal + 1).map((_, step): Point => {
    const searches = exchanges.slice(0, step).filter(({ call }) => isSearch(design, call.name));
    const found = searches.flatMap(({ result }) => toolsIn(result.text));
    const made = planned.slice(0, step - searches.length);
    const { leading, usable } = waysOn(survey, made, world.closing.server?.id);
    // Where the design cuts the evidence out, only the script's own call shows the way.
    for (const { name } of planned.slice(made.length, made.length + 1)) leading.add(name);
    return {
      name: String(step + 1),
      query: { messages: messagesAfter(step), tools, ...reads },
      async judge({ name, arguments: args = {} }) {
        if (name === undefined || (name === SUBMIT_TOOL.name && stage.style === "investigation")) return "finished";
        if (isSearch(design, name)) {
          const matches = toolsIn((await session.call(name, args, signal)).text);
          return matches.some((tool) => leading.has(tool) && !found.includes(tool)) ? "right" : "detour";
        }
        const action = actionOf(design, { name, arguments: args });
        const tool = compile(design).catalogue.get(action);
        if (tool?.spec === undefined) return tool ? "foreign_tool" : "unknown_tool";
        return leading.has(action) ? "right" : usable.has(action) ? "detour" : "dead_end";
      },
    };
  });
}

function toolsIn(text: string): string[] {
  return searchResult.safeParse(parseJson(text)).data?.tools.map(({ name }) => name) ?? [];
}
