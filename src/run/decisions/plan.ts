import { whyUncovered } from "../../episode/baseline/coverage.js";
import type { Subject } from "../../episode/decisions/probe.js";
import { DECISIONS, type DecisionName } from "../../episode/decisions/record.js";
import type { Incident, Question } from "../../scenario/load.js";
import type { ToolProvider } from "../../tools/provider.js";

export interface DecisionJob extends Subject {
  decision: DecisionName;
}

export interface DecisionPlan {
  scenarios: (Incident | Question)[];
  seeds: number[];
  providers: ToolProvider[];
  decisionsOf(toolset: string): readonly DecisionName[];
}

/** Arm by arm, and a world's decisions in the order of its route, so that each prompt goes on from the last. */
export function planDecisions({ scenarios, seeds, providers, decisionsOf }: DecisionPlan): DecisionJob[] {
  return providers.flatMap((provider) => {
    const decisions = DECISIONS.filter((decision) => decisionsOf(provider.toolset.name).includes(decision));
    const covered = scenarios.filter((scenario) => whyUncovered(provider.toolset, scenario) === undefined);
    return seeds.flatMap((seed) =>
      covered.flatMap((scenario) => decisions.map((decision) => ({ scenario, seed, provider, decision }))),
    );
  });
}
