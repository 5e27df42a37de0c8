import { InputError } from "../../base/errors.js";
import { whyUncovered } from "../../episode/baseline/coverage.js";
import { toolFor } from "../../episode/fit-task.js";
import { uncoveredBy } from "../../run/describe.js";
import type { Sides } from "../../run/sides/load.js";
import { isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import type { ExpectedCall } from "../../scenario/task.js";
import type { ToolProvider } from "../../tools/provider.js";

interface Playable {
  scenarios: Scenario[];
  /** Those that base has no way to solve, each with the reason. Head's wins there would hide its losses elsewhere. */
  leftOut: string[];
  /** Why head fails with no pair played. */
  failure?: string;
}

/** A scenario that only head has no way to solve is played where it can be, since that is a regression. */
export function choosePlayable(all: Scenario[], sides: Sides<ToolProvider>, warn: (text: string) => void): Playable {
  const { base, head } = sides;
  if (base.toolset.kind !== head.toolset.kind) {
    throw new InputError("One side is simulated and the other is not, so no scenario fits both. Add --tokens-only.");
  }
  const reasons = new Map(uncoveredBy(base.toolset, all).map(({ scenario, reason }) => [scenario, reason]));
  for (const scenario of all) {
    const added = expectedCalls(scenario).find((call) => !toolFor(call, base.tools) && toolFor(call, head.tools));
    if (added) reasons.set(scenario.name, `it has no tool ${added.tool}`);
    const first = (isTask(scenario) && scenario.expect.first) || [];
    const opens = ({ tools }: ToolProvider): boolean => tools.some(({ ownName }) => first.includes(ownName));
    if (opens(head) && !opens(base)) reasons.set(scenario.name, `it has no tool ${first.join(" or ")}`);
  }
  const leftOut = [...reasons].map(([name, reason]) => `${name}, which base cannot solve: ${reason}.`);
  const scenarios = all.filter(({ name }) => !reasons.has(name));
  if (scenarios.length === 0) {
    throw new InputError(`No scenario fits base, such as ${leftOut[0]} For a renamed tool, write "tool: [old, new]".`);
  }

  const lost = scenarios.flatMap((scenario) => {
    const reason = whyUncovered(head.toolset, scenario);
    return reason === undefined ? [] : [`Head cannot solve ${scenario.name}: ${reason}.`];
  });
  if (lost.length === scenarios.length) {
    return { scenarios, leftOut, failure: `Head has lost the way to every scenario's evidence. ${lost[0]}` };
  }
  for (const text of lost) warn(text);
  return { scenarios, leftOut, failure: scenarios.map((scenario) => removedReply(scenario, sides)).find(Boolean) };
}

/** Base's calls run on head's server, so base cannot play a task that needs the reply of a tool which has gone. */
function removedReply(scenario: Scenario, { base, head }: Sides<ToolProvider>): string | undefined {
  if (!isTask(scenario) || scenario.expect.answer === undefined) return undefined;
  const gone = expectedCalls(scenario).find(
    (call) => toolFor(call, base.tools)?.blocked === "no_server" && !toolFor(call, head.tools),
  );
  return (
    gone &&
    `Head has no tool ${gone.tool}, which task ${scenario.name} needs. ` +
      `If it was renamed, write "tool: [${gone.tool}, NEW_NAME]" in the task.`
  );
}

function expectedCalls(scenario: Scenario): ExpectedCall[] {
  return isTask(scenario) ? (scenario.expect.calls ?? []) : [];
}
