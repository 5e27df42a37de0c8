import { memoise } from "../../base/memoise.js";
import { isTask } from "../../scenario/kinds.js";
import type { Incident, Question, Scenario } from "../../scenario/load.js";
import { buildWorld } from "../../scenario/world/build.js";
import type { World } from "../../scenario/world/types.js";
import type { Toolset } from "../../tools/load.js";
import type { Design } from "../../tools/simulated/format.js";
import { planRoute } from "./plan.js";
import { usesOf } from "./uses.js";

/** A seed changes names and times, not where the evidence lies, so one world speaks for all. */
const sampleOf = memoise((scenario: Incident | Question) => buildWorld(scenario, 1));

/** Why a pair cannot be played. A tool set that reaches the evidence and then cuts it does cover the scenario. */
export function whyUncovered(toolset: Toolset, scenario: Scenario): string | undefined {
  if (isTask(scenario)) {
    return toolset.kind === "live" ? undefined : "a task needs a tool set with a server or a snapshot";
  }
  if (toolset.kind === "live") return "incidents and questions need a simulated tool set";
  const world = sampleOf(scenario);
  if (!canNameServer(toolset.design, world)) return "no tool shows incidents or servers";
  if (!world.closing.needsEvidence || planRoute(toolset.design, world) !== undefined) return undefined;
  const operations = [...new Set(world.leads.map((lead) => lead.op))].join(" or ");
  return `no tool runs ${operations} on the evidence, with ids that the tools show`;
}

/** An incident's answer names a server, so tools that only happen to reach its evidence do not cover it. */
function canNameServer(design: Design, { closing, prompt }: World): boolean {
  if (closing.server === undefined || prompt.includes(closing.server.name)) return true;
  return usesOf(design).some(({ visible }) => visible.some(([, { op }]) => /^(incidents|servers)\./.test(op)));
}
