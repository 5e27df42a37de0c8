import { join } from "node:path";
import { judgeTogether, NEGLIGIBLE, type Verdict, verdictOf } from "../../base/stats/verdict.js";
import type { DecisionName, DecisionProbe } from "../../episode/decisions/record.js";
import { holdsDecisions } from "../../run/decisions/store.js";
import { cautiousDifferences, type DecisionChange, decisionChange, wholeRouteScore } from "../decisions/change.js";
import { type DecisionRun, readDecisionRuns } from "../decisions/read.js";
import { byWindowAlone } from "../decisions/windows.js";
import { scenarioNames } from "./parts.js";
import { FIRST_SEED } from "./plan.js";
import { type ProbePart, worldsIn } from "./probe-steps.js";
import { baseOf, PROBED_RULES, type ProbedRule } from "./rules.js";

/** The rule kept minus the rule broken. The interval is the one that the verdict was read from. */
export interface ProbeFinding extends Pick<DecisionChange, "before" | "after" | "difference" | "low" | "high"> {
  verdict: Verdict;
  /** For an unclear one: about how many worlds would decide it, if its difference and spread stayed as they are. */
  worldsNeeded?: number;
  /** For a negligible step of the route: the difference over all its steps, where that is not negligible. */
  overRoute?: number;
  caveats: string[];
}

/** Never settled, so it holds back the share of the error rate that is due to the rules without probes. */
const UNPROBED = { differences: [[1], [-1]], kind: "share" } as const;

const COPIES = [2, 3, 4, 6, 8, 12, 16, 24, 32];

export async function storedProbes(studyFolder: string, part: ProbePart): Promise<DecisionRun | undefined> {
  const bases = [...new Set(PROBED_RULES.map(baseOf))];
  const folders = bases.map((base) => join(studyFolder, part, base)).filter(holdsDecisions);
  return folders.length > 0 ? readDecisionRuns(folders) : undefined;
}

/** One model's verdicts by rule. A rule has one once all its worlds are probed, and no other world counts. */
export function probeFindings(probes: DecisionProbe[], part: ProbePart): Map<string, ProbeFinding> {
  const whole = PROBED_RULES.flatMap((rule) => {
    const [base, head] = [
      plannedProbes(probes, rule, rule.breaks, part),
      plannedProbes(probes, rule, rule.keeps, part),
    ];
    return base && head && decisionChange(base, head, rule.probe.decision) ? [{ rule, base, head }] : [];
  });
  const unprobed = PROBED_RULES.length - whole.length;
  const judged = judgeTogether([
    ...whole.map(({ rule, base, head }) => ({
      differences: cautiousDifferences(base, head, rule.probe.decision),
      kind: "share" as const,
    })),
    ...(unprobed > 0 ? [{ ...UNPROBED, weight: unprobed }] : []),
  ]);

  const findings = new Map<string, ProbeFinding>();
  for (const [index, { rule, base, head }] of whole.entries()) {
    const { decision } = rule.probe;
    const alpha = judged[index]?.alpha;
    const change = decisionChange(base, head, decision, { alpha });
    const lenient = decisionChange(base, head, decision, { alpha, detours: "right" });
    if (change === undefined || lenient === undefined) continue;
    const verdict = verdictAt(change);
    const isDecided = verdict !== "unclear";
    const caveats = [
      ...(isDecided && change.scope === "suite" ? ["for these scenarios only"] : []),
      ...(isDecided && verdictAt(lenient) !== verdict ? ["not if harmless extra look-ups count as right"] : []),
      ...(isFloored(change) ? ["both designs nearly always fail here"] : []),
    ];
    const worldsNeeded = isDecided || isFloored(change) ? undefined : worldsToDecide(base, head, decision, alpha);
    const overRoute = verdict === "negligible" && decision === "route" ? addedUp(change, base, head) : undefined;
    findings.set(rule.id, { ...change, verdict, worldsNeeded, overRoute, caveats });
  }
  return findings;
}

/** Chance adds up too, so the step's own interval must show the direction. */
function addedUp(step: DecisionChange, base: DecisionProbe[], head: DecisionProbe[]): number | undefined {
  const total = wholeRouteScore(head) - wholeRouteScore(base);
  const isShown = total > 0 ? step.low > 0 : step.high < 0;
  return isShown && Math.abs(total) >= NEGLIGIBLE ? total : undefined;
}

function plannedProbes(
  probes: DecisionProbe[],
  { probe: { decision, worlds } }: ProbedRule,
  toolset: string,
  part: ProbePart,
): DecisionProbe[] | undefined {
  const { scenarios, seeds } = worldsIn(part, worlds);
  const names = scenarioNames(scenarios);
  const found = probes
    .filter((probe) => probe.toolset === toolset && probe.decision === decision && names.includes(probe.scenario))
    .filter(({ seed }) => seed >= FIRST_SEED && seed < FIRST_SEED + seeds);
  if (found.length !== names.length * seeds) return undefined;
  // The rules on arguments are about time, and a wrong log source would hide what they change.
  return decision === "arguments" ? byWindowAlone(found) : found;
}

/** Where a model can use neither design, they cannot differ, and that says nothing about the rule. */
function isFloored({ before, after }: DecisionChange): boolean {
  return Math.max(before, after) < NEGLIGIBLE;
}

function verdictAt(change: DecisionChange): Verdict {
  return isFloored(change) ? "unclear" : verdictOf(change);
}

/** Judges the same probes as if each had been seen in more worlds. Infinite if no size within reach would do. */
function worldsToDecide(base: DecisionProbe[], head: DecisionProbe[], decision: DecisionName, alpha?: number): number {
  for (const copies of COPIES) {
    const repeated = (probes: DecisionProbe[]): DecisionProbe[] =>
      Array.from({ length: copies }).flatMap((_, copy) =>
        probes.map((probe) => ({
          ...probe,
          scenario: `${probe.scenario} ${copy}`,
          cluster: `${probe.cluster} ${copy}`,
        })),
      );
    const change = decisionChange(repeated(base), repeated(head), decision, { alpha });
    if (change && verdictOf(change) !== "unclear") return change.worlds;
  }
  return Infinity;
}
