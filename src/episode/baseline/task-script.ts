import type { ModelRequest } from "../../model/types.js";
import type { Expectation, ExpectedCall, Task } from "../../scenario/task.js";
import type { LiveToolset } from "../../tools/live/format.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import { own } from "../../tools/simulated/references.js";
import { answerMatches } from "../score/match.js";
import type { Move } from "./investigation-script.js";
import { matchingArguments, plainCandidates } from "./matching-value.js";

type Wanted = Omit<ExpectedCall, "tool">;

/** Makes every expected call that it has values for, in one step, and then gives the expected answer. */
export function taskScript(toolset: LiveToolset, { expect }: Task): (request: ModelRequest) => Move[] {
  return ({ messages, tools }) => {
    const begun = messages.at(-1)?.role !== "user";
    const calls = begun ? [] : route(expect).flatMap((wanted) => callFor(wanted, toolset, tools) ?? []);
    if (calls.length > 0) return calls;
    const { answer } = expect;
    const texts = answer ? plainCandidates(answer).map(String) : [];
    return [texts.find((text) => answer && answerMatches(answer, text)) ?? "Done."];
  };
}

/** The fewest calls that meet `first`, `calls` and `ordered` together. */
function route({ first, calls = [], ordered }: Expectation): Wanted[] {
  if (first === undefined) return calls;
  const opener = (ordered ? calls.slice(0, 1) : calls).find(({ tool }) => first.includes(tool));
  return [opener ?? { names: first }, ...calls.filter((call) => call !== opener)];
}

function callFor(wanted: Wanted, toolset: LiveToolset, tools: ToolDefinition[]): Move | undefined {
  const offered = wanted.names.map((name) => own(toolset.override, name)?.name ?? name);
  const tool = offered.map((name) => tools.find((each) => each.name === name)).find(Boolean);
  const args = tool && matchingArguments(wanted.arguments ?? {}, tool.inputSchema);
  return tool && args && { name: tool.name, arguments: args };
}
