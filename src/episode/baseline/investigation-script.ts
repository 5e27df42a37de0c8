import { leavesOf } from "../../base/json.js";
import type { ModelRequest } from "../../model/types.js";
import { proves } from "../../scenario/world/evidence.js";
import type { World } from "../../scenario/world/types.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { Design } from "../../tools/simulated/format.js";
import { ACTION } from "../../tools/simulated/merge.js";
import { EXECUTE_TOOL, SEARCH_TOOL } from "../../tools/simulated/on-demand.js";
import { toData } from "../../tools/simulated/render.js";
import { resultTimeOf } from "../../tools/simulated/time-styles.js";
import { SUBMIT_TOOL } from "../agent/wording.js";
import { type Plan, type PlannedCall, planRoute } from "./plan.js";

/** A call, or plain text. */
export type Move = { name: string; arguments: JsonObject } | string;

/** Follows a plan for as long as the results bear it out, and gives the answer only once it has read the evidence. */
export function investigationScript(design: Design, world: World, given?: Plan): (request: ModelRequest) => Move {
  const { closing } = world;
  const plan = closing.needsEvidence ? (given ?? planRoute(design, world)) : undefined;
  const quotes = (plan?.evidence ?? []).map(({ id, value }) => ({
    id,
    leaves: leavesOf(toData(value, resultTimeOf(design), world.now)),
  }));

  return ({ messages, tools, answerSchema }) => {
    const read = [world.prompt, ...messages.flatMap((message) => (message.role === "tool" ? [message.text] : []))];
    const shown = (text: string): boolean => {
      const forms = [JSON.stringify(text).slice(1, -1), text.replaceAll("\n", "\\n")];
      return read.some((result) => forms.some((form) => result.includes(form)));
    };

    const made = messages.flatMap((message) => (message.role === "assistant" ? message.calls : []));
    const onDemand = design.loading === "on-demand";
    const next = plan?.calls[made.filter(({ name }) => !onDemand || name === EXECUTE_TOOL).length];
    if (answerSchema === undefined && next?.needs.every(shown)) {
      if (design.merge_into) return { name: design.merge_into, arguments: { [ACTION]: next.name, ...next.arguments } };
      if (!onDemand) return { name: next.name, arguments: next.arguments };
      const found = read.some((result) => result.includes(`"name":${JSON.stringify(next.name)}`));
      if (found || made.at(-1)?.name !== SEARCH_TOOL) return throughSearch(next, found);
    }

    const marks = quotes.flatMap(({ id, leaves }) =>
      leaves.every((leaf) => leaf === null || shown(String(leaf))) ? [id] : [],
    );
    const convinced = !closing.needsEvidence || proves(closing, marks);
    const answer = convinced ? closing.answer : null;
    const server = [closing.server?.id, closing.server?.name].find((name) => name !== undefined && shown(name)) ?? null;
    if (answerSchema !== undefined) return JSON.stringify(closing.server ? { cause: answer, server } : { answer });
    const diagnosis =
      answer === null ? "The tools did not show the evidence." : [answer, server].filter(Boolean).join(" on ");
    return tools.some(({ name }) => name === SUBMIT_TOOL.name)
      ? { name: SUBMIT_TOOL.name, arguments: { diagnosis } }
      : diagnosis;
  };
}

function throughSearch({ name, arguments: args }: PlannedCall, found: boolean): Move {
  return found
    ? { name: EXECUTE_TOOL, arguments: { name, arguments: args } }
    : { name: SEARCH_TOOL, arguments: { query: name } };
}
