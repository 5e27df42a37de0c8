import { mean } from "../../../base/stats/sample.js";
import { decisionChange } from "../../../compare/decisions/change.js";
import { DECISIONS, type DecisionProbe } from "../../../episode/decisions/record.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { ORDERS } from "../meter.js";
import type { Change, SealedFigures, SealedTest } from "../sealed.js";
import type { Candidate } from "../search.js";
import { byCause, type Simulated } from "../split.js";
import type { DecisionMeter, Measurement } from "./meter.js";

/**
 * What the test measures of each design: the decisions where the edits act. Every other cause has the tools in reverse,
 * which shows both orders for the cost of one.
 */
export function sealedMeasurements(
  toolset: SimulatedToolset,
  edits: Candidate<SimulatedToolset>["edits"],
  sealed: Simulated[],
): Measurement[] {
  const decisions = DECISIONS.filter((decision) => edits.some((edit) => edit.decisions?.includes(decision)));
  return ORDERS.map((order, turn) => {
    const scenarios = byCause(sealed).flatMap((cause, index) => (index % ORDERS.length === turn ? cause : []));
    return { toolset, decisions, scenarios, order };
  });
}

/** One claim, on the mean of the decisions, so that none is picked for its luck. */
export async function testStructure(
  meter: DecisionMeter,
  original: SimulatedToolset,
  { design, edits }: Candidate<SimulatedToolset>,
  sealed: Simulated[],
): Promise<SealedTest | undefined> {
  const measure = async (toolset: SimulatedToolset): Promise<DecisionProbe[]> => {
    const probes: DecisionProbe[] = [];
    for (const each of sealedMeasurements(toolset, edits, sealed)) probes.push(...(await meter.measure(each)));
    return probes;
  };
  if (edits.length === 0) return undefined;
  const [base, head] = [await measure(original), await measure(design)];
  const change = decisionChange(base, head, DECISIONS);
  if (change === undefined) return undefined;
  const decisions: SealedFigures["decisions"] = {};
  for (const decision of DECISIONS) {
    const own = decisionChange(base, head, decision);
    if (own) decisions[decision] = figuresOf(own);
  }
  const unexploredIn = (probes: DecisionProbe[]): number =>
    mean(probes.flatMap(({ steps }) => steps.map(({ unexplored }) => unexplored)));
  return {
    figures: {
      tasks: new Set(base.flatMap(({ scenario, steps }) => (steps.length > 0 ? scenario : []))).size,
      requests: change.clusters,
      ...figuresOf(change),
      orders: {},
      decisions,
    },
    unexplored: unexploredIn(base) + unexploredIn(head),
    noCall: 0,
    losses: [],
    effectOf: (edit) => decisionChange(base, head, edit.decisions ?? [])?.difference,
  };
}

function figuresOf({ before, after, difference, low, high }: Change): Change {
  return { before, after, difference, low, high };
}
