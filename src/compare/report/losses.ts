import type { Episode } from "../../episode/score/episode.js";
import type { Arm, Stage } from "./types.js";

/** In the order that an episode meets them. */
export const STAGES: Stage[] = ["firstCall", "evidence", "answer"];

/**
 * Undefined for a solved episode. A bad first call is blamed only if the episode never recovered from it.
 * A task has no evidence, so its expected calls take that place.
 */
export function lostAt({ kind, solved, overruled, calls, evidenceStep, unmet = [] }: Episode): Stage | undefined {
  if (solved) return undefined;
  if (overruled || typeof evidenceStep === "number") return "answer";
  const [first] = calls;
  // A question without evidence is one that needs no tool.
  if (kind !== "task" && evidenceStep === undefined) return first ? "firstCall" : "answer";
  if (kind === "task") {
    if (first && unmet.some(({ instead }) => instead === first.tool)) return "firstCall";
    const wrongCalls = unmet.some(({ tool, instead }) => tool ?? instead);
    if (!wrongCalls && calls.every(({ outcome }) => outcome !== "forbidden")) return "answer";
  }
  return first?.outcome === "ok" ? "evidence" : "firstCall";
}

/** Each follows "lost". */
export function stageNames(arms: Pick<Arm, "evidence">[]): Record<Stage, string> {
  const tasks = arms.every(({ evidence }) => evidence === null);
  return {
    firstCall: "at the first call",
    evidence: tasks ? "at a later call" : "on the way to the evidence",
    answer: "at the answer",
  };
}
