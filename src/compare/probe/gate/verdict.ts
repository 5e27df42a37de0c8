import { plural } from "../../../base/figures.js";
import type { Interval } from "../../../base/stats/sample.js";
import type { Measure } from "../../../run/probe/settings.js";
import { changeText, MEASURE_NAMES, points, scoreText } from "../figures.js";
import type { TaskLoss } from "../moves.js";
import type { Suspect } from "./blame.js";
import { type Effect, type Judged, type Margins, SELDOM, type ToolEffect } from "./judge.js";

/** What the probes showed. `head` and `change` are of head's wording, with its tools in base's order. */
export interface ProbeFindings extends Judged, Margins {
  model: string;
  /** False where the server lists only its likeliest tokens. */
  exact: boolean;
  by: Measure;
  /** A 95% interval of the change for requests like these. The verdict is about these tasks alone. */
  general: Interval;
  losses: TaskLoss[];
  /** The tasks that both sides seldom get right, so that no loss could show there. */
  unsolved: string[];
  /** On so many tasks only the likeliest wording of some free text was followed. */
  estimated: number;
  /** What head's own order of tools changes besides. */
  order?: Judged;
  /** Where the wording failed the gate. */
  edits?: Suspect[];
  /** A probe from the cache costs none. */
  evaluatedTokens: number;
}

export interface ProbeOutcome {
  verdict: "pass" | "fail" | "undecided";
  reason: "no_worse" | "worse" | "tool_worse" | "order" | "unexplored" | "weak_base" | "max_time";
  message: string;
  probes?: ProbeFindings;
}

export function decide(findings: ProbeFindings): Pick<ProbeOutcome, "verdict" | "reason"> {
  const { standing, tools, order, base, margin } = findings;
  if (standing === "past") return { verdict: "fail", reason: "worse" };
  if (tools.some((tool) => tool.standing === "past")) return { verdict: "fail", reason: "tool_worse" };
  if (order?.standing === "past") return { verdict: "fail", reason: "order" };
  if (base.high <= Math.max(margin, SELDOM)) return { verdict: "undecided", reason: "weak_base" };
  if (unsettled(findings)) return { verdict: "undecided", reason: "unexplored" };
  return { verdict: "pass", reason: "no_worse" };
}

function unsettled(findings: ProbeFindings): Effect | ToolEffect | undefined {
  return [findings, ...findings.tools, findings.order].find((effect) => effect?.standing === "unexplored");
}

export function explain(findings: ProbeFindings): string {
  const { by, margin, toolMargin, tools, order, exact, edits = [] } = findings;
  const measure = `the ${MEASURE_NAMES[by]}`;
  const moved = (effect: Effect | ToolEffect): string =>
    `On ${tasksText(effect)}, ${measure} changed by ${changeText(effect.change)}`;
  const ofOrder = order ? ` The new order of tools changes it by ${changeText(order.change)} more.` : "";
  switch (decide(findings).reason) {
    case "worse":
      return `${moved(findings)}, past the margin of ${points(margin)}.${cause(edits)}`;
    case "tool_worse": {
      const failed = tools.find(({ standing }) => standing === "past") as ToolEffect;
      return `${moved(failed)}, past one tool's margin of ${points(toolMargin)}.${cause(edits)}`;
    }
    case "order":
      return `The new order of tools alone is to blame. ${moved(order as Effect)}, past its margin of ${points(toolMargin)}.`;
    case "weak_base":
      return `Under base ${measure} has a probability of ${scoreText(findings.base)}, too little for a drop to be detected. Use easier tasks or a stronger model.`;
    case "unexplored": {
      const ways = [
        ...(exact ? [] : ["a back end with exact probabilities (gguf:FILE or llama-server)"]),
        ...(by === "call" ? ["--by choice"] : []),
        "--by episodes",
      ];
      return `${moved(unsettled(findings) as Effect)}: too much was not explored to tell whether that is past the margin. Use ${ways.join(", or ")}.`;
    }
    default:
      return `${moved(findings)}, within the margin of ${points(margin)}, and no tool lost more than ${points(toolMargin)}.${ofOrder}`;
  }
}

function tasksText(effect: Effect | ToolEffect): string {
  const tasks = plural(effect.tasks, "task");
  if (!("tool" in effect)) return tasks;
  return effect.tool === null ? `the ${tasks} with no right call` : `the ${tasks} for ${effect.tool}`;
}

export function editName({ tools }: Suspect): string {
  return tools.length === 0 ? "the instructions" : tools.join(" and ");
}

function cause(edits: Suspect[]): string {
  const guilty = edits.filter((edit) => edit.guilty).map(editName);
  if (guilty.length > 0) return ` The cause is the edit to ${guilty.join(", and that to ")}.`;
  return edits.some(({ recovered }) => recovered !== undefined)
    ? " No one edit that was tried explains half of it."
    : "";
}
