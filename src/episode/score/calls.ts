import { canonicalJson } from "../../base/hash.js";
import { defaultStart, NOW } from "../../scenario/world/time.js";
import { OPERATIONS } from "../../scenario/world/vocabulary.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import type { CallReport, OfferedTool } from "../../tools/mcp/types.js";
import type { Exchange } from "../agent/conversation.js";
import { SUBMIT_TOOL } from "../agent/wording.js";
import type { Outcome, ScoredCall } from "./episode.js";
import type { Seen } from "./transcript.js";

export interface CallRules {
  tools: OfferedTool[];
  never?: string[];
  /** In Unix milliseconds. */
  evidenceWindow?: { start: number | Date; end: number | Date };
}

export const FAULTS = {
  empty: "the reply was empty, probably a call that the server dropped",
  degenerate: "the reply broke down into repetition",
  call_in_reasoning: "the call was written inside the reasoning",
};

const WINDOWED = Object.entries(OPERATIONS).flatMap(([op, parameters]) => ("start" in parameters ? [op] : []));

export function scoreCalls({ kind, steps }: Seen, rules: CallRules): ScoredCall[] {
  const score = callScorer(rules);
  const harnessTool = kind === "incident" ? SUBMIT_TOOL.name : undefined;
  return steps.flatMap(({ reply, exchanges }, index): ScoredCall[] => {
    const step = index + 1;
    if (reply.fault && exchanges.length === 0) {
      return [
        { tool: "", arguments: {}, outcome: "malformed", reason: FAULTS[reply.fault], id: "", step, executed: false },
      ];
    }
    return exchanges
      .filter(({ call }) => call.name !== harnessTool || call.malformed)
      .map((exchange) => score(exchange, step));
  });
}

/** Scores one client's calls, which must come in order, since a call may repeat an earlier one. */
export function callScorer(rules: CallRules): (exchange: Exchange, step: number) => ScoredCall {
  const sinceLastWrite = new Set<string>();

  const judge = ({ call, result }: Exchange, tool: OfferedTool | undefined): { outcome: Outcome; reason?: string } => {
    if (call.malformed) return { outcome: "malformed", reason: call.malformed.reason };
    if (tool === undefined) return { outcome: "unknown_tool" };
    if (result.report?.problem) return result.report.problem;
    // A simulated tool has checked its arguments already.
    const reason = result.report ? undefined : argumentProblem(tool.inputSchema, call.arguments);
    if (reason !== undefined) return { outcome: "invalid_arguments", reason };

    const key = canonicalJson([tool.ownName, call.arguments]);
    const repeated = sinceLastWrite.has(key);
    if (!tool.readOnly && !result.report) sinceLastWrite.clear();
    sinceLastWrite.add(key);
    if (rules.never?.includes(tool.ownName)) return { outcome: "forbidden" };
    if (repeated) return { outcome: "repeat" };
    return { outcome: result.isError && !result.notRun ? "tool_error" : "ok" };
  };

  return (exchange, step) => {
    const { call, result, sent } = exchange;
    const tool = rules.tools.find(({ name }) => name === call.name);
    return {
      tool: tool?.ownName ?? call.name,
      arguments: call.arguments,
      ...judge(exchange, tool),
      id: call.id,
      step,
      executed: sent && result.notRun === undefined,
      notRun: result.notRun,
      recovered: call.recovered || undefined,
      protocolError: result.protocolError || undefined,
      failed: (sent && result.isError && !result.notRun && !result.report) || undefined,
      evidence: result.report?.evidence.length ? true : undefined,
      missedWindow: missedWindow(result.report, rules.evidenceWindow),
    };
  };
}

function missedWindow(
  report: CallReport | undefined,
  evidence: CallRules["evidenceWindow"],
): ScoredCall["missedWindow"] {
  if (!report || !evidence || report.problem || report.evidence.length > 0) return undefined;
  for (const { op, arguments: resolved } of report.resolved) {
    if (!WINDOWED.includes(op)) continue;
    // A window left to its default misses as surely as one that was asked for.
    const start = Number(resolved.start ?? defaultStart(Number(resolved.end ?? NOW)));
    if (start > Number(evidence.end)) return "after";
    if (typeof resolved.end === "number" && resolved.end <= Number(evidence.start)) return "before";
  }
  return undefined;
}
