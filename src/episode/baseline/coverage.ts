import { memoise } from "../../base/memoise.js";
import { isTask, worldOf } from "../../scenario/kinds.js";
import type { Incident, Question, Scenario } from "../../scenario/load.js";
import type { World } from "../../scenario/world/types.js";
import type { Toolset } from "../../tools/load.js";
import type { Design } from "../../tools/simulated/format.js";
import { hasRoute } from "./plan.js";
import { usesOf } from "./uses.js";

/** A run asks before it opens a model, and again for its manifest. */
const gapOf = memoise((design: Design) => memoise((scenario: Incident | Question) => findGap(design, scenario)));

/** Why a pair cannot be played. A tool set that reaches the evidence and then cuts it does cover the scenario. */
export function whyUncovered(toolset: Toolset, scenario: Scenario): string | undefined {
  if (isTask(scenario)) {
    return toolset.kind === "live" ? undefined : "a task needs a tool set with a server or a snapshot";
  }
  if (toolset.kind === "live") return "incidents and questions need a simulated tool set";
  return gapOf(toolset.design)(scenario);
}

function findGap(design: Design, scenario: Incident | Question): string | undefined {
  // A seed changes names and times, not where the evidence lies, so one world speaks for all.
  const world = worldOf(scenario, 1);
  if (!canNameServer(design, world)) return "no tool shows incidents or servers";
  if (!world.closing.needsEvidence || hasRoute(design, world)) return undefined;
  const operations = [...new Set(world.leads.map((lead) => lead.op))].join(" or ");
  return `no tool runs ${operations} on the evidence, with ids that the tools show`;
}

/** An incident's answer names a server, so tools that only happen to reach its evidence do not cover it. */
function canNameServer(design: Design, { closing, prompt }: World): boolean {
  if (closing.server === undefined || prompt.includes(closing.server.name)) return true;
  return usesOf(design).some(({ visible }) => visible.some(([, { op }]) => /^(incidents|servers)\./.test(op)));
}
