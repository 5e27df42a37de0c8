import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { probeSubject } from "../../episode/decisions/probe.js";
import { type Query, queryKey, type Reading, requestOf } from "../../episode/decisions/reading.js";
import type { DecisionName } from "../../episode/decisions/record.js";
import { estimateTokens } from "../../model/estimate-tokens.js";
import { sharedLength } from "../../model/probe/prefix.js";
import { heed } from "../probe/instrument.js";
import type { DecisionJob } from "./plan.js";

/** What walking one step's replies takes, by how far they are read. */
const REPLY_TOKENS = { option: 8, tool: 15, action: 35, arguments: 170, call: 110 };
/** A chat template's own, around each message. */
const TURN_TOKENS = 5;

export interface DecisionCost {
  evaluatedTokens: number;
  /** `prefixTokens` is the part that does not grow with the worlds: the system text and the definitions. */
  arms: { toolset: string; decision: DecisionName; probes: number; evaluatedTokens: number; prefixTokens: number }[];
}

/** What a model would evaluate for these jobs, in their order, with an empty cache. It needs no model. */
export async function estimateCost(jobs: DecisionJob[], signal?: AbortSignal): Promise<DecisionCost> {
  const asked = new Set<string>();
  let held: string[] = [];

  async function ask(query: Query): Promise<Reading> {
    const cost = { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 };
    const key = queryKey(query);
    if (asked.has(key)) return { replies: [], cost };
    // A sampled reading is not shared between worlds.
    if (!query.whole) asked.add(key);
    const turns = requestOf(query).messages.map(({ text }) => text);
    const kept = sharedLength(turns, held);
    for (const [index, text] of turns.entries()) {
      if (index < kept) continue;
      const shared = index === kept ? sharedLength(text, held[index] ?? "") : 0;
      const tokens = tokensIn(text.slice(shared)) + TURN_TOKENS;
      cost.evaluatedTokens += tokens;
      if (index === 0) cost.prefixTokens += tokens;
    }
    cost.evaluatedTokens += replyTokens(query);
    held = turns;
    return { replies: [], cost };
  }

  const probes = [];
  for (const job of jobs) {
    await heed(signal);
    probes.push(await probeSubject(job, job.decision, ask, signal));
  }
  const arms = [...groupBy(probes, ({ toolset, decision }) => JSON.stringify([toolset, decision])).values()].map(
    (arm) => ({
      toolset: arm[0].toolset,
      decision: arm[0].decision,
      probes: arm.length,
      evaluatedTokens: sum(arm.map(({ cost }) => cost.evaluatedTokens)),
      prefixTokens: sum(arm.map(({ cost }) => cost.prefixTokens)),
    }),
  );
  return { evaluatedTokens: sum(arms.map(({ evaluatedTokens }) => evaluatedTokens)), arms };
}

function replyTokens({ answerSchema, opening, whole, selectors }: Query): number {
  if (answerSchema) return REPLY_TOKENS.option;
  if (whole) return opening ? REPLY_TOKENS.arguments : REPLY_TOKENS.call;
  return selectors ? REPLY_TOKENS.action : REPLY_TOKENS.tool;
}

/** Most small models spell a number a digit at a time, where the generic vocabulary takes three. */
function tokensIn(text: string): number {
  const extra = (text.match(/\d+/g) ?? []).map(({ length }) => length - Math.ceil(length / 3));
  return estimateTokens(text) + sum(extra);
}
