import { canonicalJson } from "../../base/hash.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

/** Each lists the names that one tool has had on its server. */
export type Renames = string[][];

export function namesOf(name: string, renames: Renames): string[] {
  return [...new Set([name, ...renames.filter((names) => names.includes(name)).flat()])];
}

/** Those that tasks state, as `tool: [old, new]`. */
export function statedRenames(scenarios: Scenario[]): Renames {
  const calls = scenarios.filter(isTask).flatMap(({ expect }) => expect.calls ?? []);
  return calls.map(({ names }) => names).filter((names) => names.length > 1);
}

/** Where one tool went and one came, and no other of those has their description and schema. */
export function evidentRenames(base: OfferedTool[], head: OfferedTool[]): Renames {
  const only = (tools: OfferedTool[], others: OfferedTool[]): OfferedTool[] =>
    tools.filter((tool) => !others.some(({ ownName }) => ownName === tool.ownName));
  const body = (tool: OfferedTool): string => canonicalJson([tool.description ?? "", tool.inputSchema]);
  const [gone, come] = [only(base, head), only(head, base)];
  return come.flatMap((tool) => {
    const twins = (tools: OfferedTool[]): string[] =>
      tools.filter((other) => body(other) === body(tool)).map(({ ownName }) => ownName);
    return twins(gone).length === 1 && twins(come).length === 1 ? [[...twins(gone), tool.ownName]] : [];
  });
}

/** Makes a task know a tool under each of its names. */
export function followRenames(scenario: Scenario, renames: Renames, offers: { tools: OfferedTool[] }[]): Scenario {
  if (!isTask(scenario)) return scenario;
  const { expect } = scenario;
  const offered = offers.flatMap(({ tools }) => tools).map(({ ownName }) => ownName);
  const follow = (written?: string[]): string[] | undefined =>
    written && [
      ...new Set(
        written.flatMap((own) => namesOf(own, renames).filter((name) => name === own || offered.includes(name))),
      ),
    ];
  const calls = expect.calls?.map((call) => ({ ...call, names: call.names.flatMap((name) => namesOf(name, renames)) }));
  const history = scenario.history?.map((turn) => {
    const names = "call" in turn ? namesOf(turn.call.tool, renames) : [];
    return "call" in turn && names.length > 1 ? { ...turn, call: { ...turn.call, names } } : turn;
  });
  const canned = Object.entries(scenario.replies ?? {}).flatMap(([own, reply]) =>
    (follow([own]) ?? []).map((name) => [name, reply] as const),
  );
  return {
    ...scenario,
    history,
    replies: scenario.replies && { ...Object.fromEntries(canned), ...scenario.replies },
    expect: { ...expect, calls, first: follow(expect.first), never: follow(expect.never) },
  };
}
