import { once } from "../../base/memoise.js";
import type { Incident, Question } from "../types.js";
import { evidenceIn } from "./evidence.js";
import { runOperation } from "./operations.js";
import { openRecords, trailsOf } from "./records.js";
import { type Stage, setStage } from "./stage.js";
import { EARLIEST, NOW } from "./time.js";
import type { ClosingQuestion, Lead, World } from "./types.js";
import { usageId } from "./usages.js";

/** Raise it whenever the same scenario and seed come to give other records: such episodes cannot be paired. */
export const WORLD_VERSION = 1;

/** Pasted lines can hold thousands of wordings, and a solver needs only a few ways in. */
const MAX_LEADS_PER_OPERATION = 20;

export function buildWorld(scenario: Incident | Question, seed: number): World {
  const stage = setStage(scenario, seed);
  const records = openRecords(stage);
  const query: World["query"] = (op, args) => runOperation(records, op, args);
  const trails = once(() => trailsOf(records));
  const reaches = (lead: Lead): boolean => {
    const result = query(lead.op, lead.arguments);
    return "value" in result && evidenceIn(result.value).length > 0;
  };
  const leads = once(() => {
    const kept: Lead[] = [];
    for (const lead of trails().flatMap((trail) => trail.leads)) {
      const hasRoom = kept.filter(({ op }) => op === lead.op).length < MAX_LEADS_PER_OPERATION;
      if (hasRoom && reaches(lead)) kept.push(lead);
    }
    return kept;
  });
  return {
    now: new Date(NOW),
    earliest: new Date(EARLIEST),
    prompt: stage.fill(scenario.prompt),
    closing: closingOf(stage),
    get leads() {
      return leads();
    },
    get evidenceWindow() {
      const extents = trails().flatMap(({ extent }) => extent ?? []);
      if (extents.length === 0) return undefined;
      const start = extents.reduce((first, extent) => Math.min(first, extent.start), NOW);
      const end = extents.reduce((last, extent) => Math.max(last, extent.end), EARLIEST);
      return { start: new Date(start), end: new Date(end) };
    },
    query,
  };
}

function closingOf({ scenario, options, answer, server, events }: Stage): ClosingQuestion {
  const choice = { options, answer: answer.id };
  if (scenario.kind === "incident") {
    const { id, name } = server(scenario.culprit);
    return { ...choice, server: { id, name }, needsEvidence: true };
  }
  if (scenario.needsEvidence !== "all") return { ...choice, needsEvidence: scenario.needsEvidence };
  const marks = [
    ...events.flatMap(({ id, evidence }) => (evidence ? [id] : [])),
    ...scenario.usages.flatMap(({ evidence }, index) => (evidence ? [usageId(index)] : [])),
  ];
  return { ...choice, needsEvidence: true, marks };
}
