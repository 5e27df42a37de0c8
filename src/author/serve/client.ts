import { createContext, Script } from "node:vm";
import { SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { messageOf } from "../../base/errors.js";
import { hashOf } from "../../base/hash.js";
import { type CallRules, callScorer } from "../../episode/score/calls.js";
import type { ScoredCall } from "../../episode/score/episode.js";
import { proves } from "../../scenario/world/evidence.js";
import type { ClosingQuestion } from "../../scenario/world/types.js";
import { resultText } from "../../tools/mcp/content.js";
import {
  type CallReport,
  type JsonObject,
  REPORT_KEY,
  type ToolService,
  type WireResult,
} from "../../tools/mcp/types.js";

/** A client may stay for months, so the calls that a later one can repeat are forgotten this often. */
const REMEMBERED_CALLS = 2000;

export interface ServedCall {
  scored: ScoredCall;
  /** The tool's name if it has one by that name, so that clients cannot grow the set of labels. */
  label: string;
  failed: boolean;
  ms: number;
  /** What the client was sent. */
  text: string;
  /** The call by which this client had been shown evidence enough. */
  evidenceStep: number | null;
}

export interface ClientOptions extends CallRules, Pick<ClosingQuestion, "marks"> {
  callTimeoutMs: number;
  onCall(call: ServedCall): void;
}

const runner = { script: new Script("work()"), context: createContext({}) };

/** A simulated tool never yields, so only V8's watchdog can stop one. A failure becomes an error result. */
function callWithin(ms: number, work: () => WireResult): { wire: WireResult; fault?: string } {
  runner.context.work = work;
  try {
    return { wire: runner.script.runInContext(runner.context, { timeout: ms }) as WireResult };
  } catch (error) {
    const late = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    const text = late ? `The call took longer than the limit of ${ms} ms. Ask for less.` : "The tool failed.";
    return { wire: { content: [{ type: "text", text }], isError: true }, fault: late ? text : messageOf(error) };
  }
}

/** One client's view of the service: each call is scored as in a run, and its report is kept back. */
export function serviceForClient(service: ToolService, options: ClientOptions): ToolService {
  let score = callScorer(options);
  let step = 0;
  const shown = new Set<string>();
  let evidenceStep: number | null = null;

  function answer(name: string, args: JsonObject, label: string): { sent: WireResult; call: ServedCall } {
    // The scorer holds on to each call's arguments, and a hash of them is small whatever was sent.
    const digest = { hash: hashOf(args) };
    const startedAt = performance.now();
    const { wire, fault } = callWithin(options.callTimeoutMs, () => service.call(name, args));
    const ms = performance.now() - startedAt;
    const { _meta, ...sent } = wire;
    const report = (_meta?.[REPORT_KEY] as CallReport | undefined) ?? { evidence: [], resolved: [] };
    const result = { text: resultText({ content: sent.content }), isError: sent.isError === true, report };

    if (++step % REMEMBERED_CALLS === 0) score = callScorer(options);
    const judged = score({ call: { id: String(step), name, arguments: digest }, result, sent: true }, step);
    const scored: ScoredCall = { ...judged, arguments: args, ...(fault && { outcome: "tool_error", reason: fault }) };
    for (const id of report.evidence) shown.add(id);
    if (proves(options, [...shown])) evidenceStep ??= step;
    const failed = result.isError || (scored.outcome !== "ok" && scored.outcome !== "repeat");
    return { sent, call: { scored, label, failed, ms, text: result.text, evidenceStep } };
  }

  function call(name: string, args: JsonObject): WireResult {
    const label = service.tools.some((tool) => tool.name === name) ? name : "(unknown)";
    const attributes = { "mcp.method.name": "tools/call", "gen_ai.tool.name": label };
    const span = trace.getTracer("tooltrial").startSpan(`tools/call ${label}`, { kind: SpanKind.SERVER, attributes });
    try {
      const answered = answer(name, args, label);
      span.setAttribute("tooltrial.outcome", answered.call.scored.outcome);
      if (answered.call.failed) span.setStatus({ code: SpanStatusCode.ERROR });
      options.onCall(answered.call);
      return answered.sent;
    } finally {
      span.end();
    }
  }

  return { ...service, call };
}
