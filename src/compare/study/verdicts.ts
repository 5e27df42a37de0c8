import type { Interval } from "../../base/stats/sample.js";
import { NEGLIGIBLE } from "../../base/stats/verdict.js";
import { points } from "../report/figures.js";
import type { Comparison } from "../report/types.js";
import type { Row } from "./findings.js";

const WORDS = { better: "supported", worse: "contradicted", negligible: "negligible", unclear: "unclear" } as const;

export type RuleVerdict = (typeof WORDS)[keyof typeof WORDS] | "not measured";

/** The probe's where there is one, and otherwise that of the episodes solved. */
export function verdictOn({ probe, episodes }: Row): RuleVerdict {
  if (probe) return WORDS[probe.verdict];
  return episodes?.part && episodes.solved.reason !== "script" ? WORDS[episodes.solved.verdict] : "not measured";
}

/** What limits a verdict, or what would give one. */
export function caveatsOn(row: Row): string[] {
  const { probe, episodes } = row;
  if (probe) {
    const { worldsNeeded: worlds, overRoute, caveats } = probe;
    if (overRoute) {
      return [`but it ${overRoute > 0 ? "gains" : "loses"} ${points(Math.abs(overRoute))} over the route`, ...caveats];
    }
    if (worlds === undefined) return caveats;
    const needed = worlds === Infinity ? "30 times the worlds would not" : `about ${worlds} worlds would`;
    return [`${needed} decide it`, ...caveats];
  }
  const verdict = verdictOn(row);
  if (episodes === undefined || verdict === "not measured") return [];
  if (verdict !== "unclear") return episodes.part?.exploratory ? ["exploratory"] : [];
  const { detectable, wouldHelp } = episodes.solved;
  if (wouldHelp === "easier_scenarios") return ["neither side solved any"];
  if (wouldHelp === "harder_scenarios") return ["both sides solved all"];
  return [detectable ? `could only detect ${points(detectable)} or more` : "too few episodes to detect any difference"];
}

export type Agreement = "agree" | "disagree" | "cannot tell";

/** The figure of whole episodes that a rule's decision feeds. */
function counterpartOf({ rule, episodes }: Row): Comparison | undefined {
  const isBeforeEvidence = rule.probe !== undefined && rule.probe.decision !== "conclude";
  return (isBeforeEvidence && episodes?.evidence) || episodes?.solved;
}

/** By direction alone, since one decision and a whole episode are on different scales. */
export function agreementOn(row: Row): Agreement | undefined {
  const [probe, episodes] = [row.probe, counterpartOf(row)];
  if (probe === undefined || episodes === undefined) return undefined;
  const shown = sideOf(episodes, 0);
  if (probe.verdict === "negligible") {
    if (sideOf(episodes, NEGLIGIBLE) !== 0) return "disagree";
    return episodes.low > -NEGLIGIBLE && episodes.high < NEGLIGIBLE ? "agree" : "cannot tell";
  }
  if (probe.verdict === "unclear") return shown !== 0 && shown * probe.difference < 0 ? "disagree" : "cannot tell";
  const sign = Math.sign(probe.difference);
  if (shown !== 0) return shown === sign ? "agree" : "disagree";
  // Episodes that rule out any effect worth having do not bear out a probe's.
  return (sign > 0 ? episodes.high : -episodes.low) < NEGLIGIBLE ? "disagree" : "cannot tell";
}

function sideOf({ low, high }: Interval, margin: number): number {
  return Number(low > margin) - Number(high < -margin);
}
