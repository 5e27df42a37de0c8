import type { Expectation } from "../../scenario/task.js";
import type { Episode, ScoredCall } from "./episode.js";

/** Calls that a real server ran and answered with an error. Runs from before `failed` show only those of `tool_error`. */
export function toolErrors({ calls }: Pick<Episode, "calls">): number {
  return calls.filter(({ failed, outcome }) => failed || outcome === "tool_error").length;
}

export function needlessCalls({ calls }: Pick<Episode, "calls">): number {
  return calls.filter(({ needless }) => needless).length;
}

/** Marks each call to an offered tool that the task had no use for. It costs no success unless the task says so. */
export function markNeedless(
  calls: ScoredCall[],
  { first, calls: expected, max_calls: maxCalls }: Expectation,
): ScoredCall[] {
  const named = [...(first ?? []), ...(expected ?? []).map(({ tool }) => tool)];
  const isNeedless = ({ tool, outcome, step }: ScoredCall): boolean => {
    if (outcome === "malformed" || outcome === "unknown_tool") return false;
    if (outcome === "repeat" || outcome === "forbidden" || maxCalls === 0) return true;
    // `first` alone says nothing of what may follow the first reply.
    const isListed = expected !== undefined || (first !== undefined && step === 1);
    return (isListed || outcome === "foreign_tool") && !named.includes(tool);
  };
  return calls.map((call) => (isNeedless(call) ? { ...call, needless: true } : call));
}
