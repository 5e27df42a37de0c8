import { DECISIONS } from "../../episode/decisions/record.js";
import type { DecisionSettings } from "../../run/decisions/run.js";
import { type Study, settingsFor } from "./parts.js";
import { FIRST_SEED } from "./plan.js";
import { baseOf, EASY, PROBED_RULES, type Worlds } from "./rules.js";

export const PROBE_PARTS = ["probes", "second-family"] as const;
export type ProbePart = (typeof PROBE_PARTS)[number];

export interface ProbeStep {
  title: string;
  settings: DecisionSettings;
}

export function worldsIn(part: ProbePart, worlds: Worlds): Worlds {
  return part === "probes" ? worlds : { scenarios: worlds.fewer ?? worlds.scenarios, seeds: 1 };
}

/**
 * One rule after another, so that a run that is cut off has whole rules. `compact` goes first with all four decisions,
 * since each of a world's prompts goes on from the last.
 */
export function probeSteps(study: Study, part: ProbePart): ProbeStep[] {
  const shared = {
    title: "compact, which most rules share",
    toolsets: ["compact"],
    decisions: DECISIONS,
    worlds: EASY,
  };
  const ofRules = PROBED_RULES.map((rule) => ({
    title: rule.claim,
    toolsets: [...new Set([baseOf(rule), rule.keeps, rule.breaks])],
    decisions: [rule.probe.decision],
    worlds: rule.probe.worlds,
  }));
  return [shared, ...ofRules].map(({ title, toolsets, decisions, worlds }) => {
    const play = { ...worldsIn(part, worlds), toolsets, firstSeed: FIRST_SEED };
    // A context that grew for one rule would keep its probes out of the others' folder.
    return { title, settings: { ...settingsFor(study, part, play, toolsets[0]), decisions, growContext: false } };
  });
}
