import type { DecisionProbe } from "../../episode/decisions/record.js";

/** The probes of arguments, judged by their time window alone. A tool that takes no time leaves its world out. */
export function byWindowAlone(probes: DecisionProbe[]): DecisionProbe[] {
  return probes.map((probe) => ({
    ...probe,
    steps: probe.steps.flatMap(({ window, ...step }) =>
      window === undefined ? [] : [{ ...step, right: window, outcomes: {} }],
    ),
  }));
}
