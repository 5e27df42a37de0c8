import { InputError } from "../../base/errors.js";
import { hashOf } from "../../base/hash.js";
import { problemAt } from "../../base/input/validate.js";
import type { Prober } from "../../model/probe/types.js";
import type { ExpectedCall, Task } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { taskMessages } from "../agent/opening.js";
import { bindTask } from "../fit-task.js";
import { type Decision, probeDecision, requestOf } from "./decision.js";
import { callJudge } from "./judge-call.js";
import { PROBE_VERSION, type Probe } from "./record.js";

export interface ProbeOptions {
  prober: Prober;
  task: Task;
  /** No tool runs, so the tools may be edited or reordered copies. */
  provider: { toolset: { name: string }; tools: OfferedTool[]; instructions?: string };
  /** An `estimate` is of the call, in one spacing. */
  by: "choice" | "call" | "estimate";
  signal?: AbortSignal;
}

/** Whether a task says what its first move should be. */
export function isProbeable({ expect }: Task): boolean {
  return expect.first !== undefined || expect.calls !== undefined || expect.max_calls === 0;
}

/** How likely each first move is, in an episode of this task with constrained calls. */
export async function probeTask(options: ProbeOptions): Promise<Probe> {
  const { prober, task, provider, signal } = options;
  return {
    scenario: task.name,
    toolset: provider.toolset.name,
    model: prober.identity.name,
    cluster: task.cluster,
    prompt: task.prompt,
    ...(await probeDecision(prober, decisionOf(options).decision, signal)),
  };
}

/** Probes with equal keys are equal, but for the tool set's name and the cost. */
export function probeKey(options: ProbeOptions): string {
  const { prober, task, provider, by } = options;
  const { decision, expected } = decisionOf(options);
  return hashOf([
    PROBE_VERSION,
    [prober.identity, prober.cacheScope, prober.temperature, prober.contextSize],
    [task.name, task.cluster, task.prompt],
    // As text, since the order of keys shapes the grammar.
    JSON.stringify(requestOf(decision)),
    provider.tools.map(({ ownName }) => ownName),
    decision.acceptable,
    by === "choice" ? by : expected.map((call) => [call.tool, call.arguments]),
    ...(decision.estimate ? [by] : []),
  ]);
}

/** The tools that are a right first move, and the calls by which its arguments are judged. */
export function firstMoves(task: Task, tools: OfferedTool[]): { acceptable: string[]; expected: ExpectedCall[] } {
  const { first, calls = [], ordered } = bindTask(task, tools).expect;
  const expected = ordered && first === undefined ? calls.slice(0, 1) : calls;
  return { acceptable: [...new Set(first ?? expected.map((call) => call.tool))], expected };
}

function decisionOf({ task, provider, by }: ProbeOptions): { decision: Decision; expected: ExpectedCall[] } {
  if (!isProbeable(task)) {
    const message = `${task.name} does not say what its first move should be, so it cannot be probed. Add first or calls.`;
    throw new InputError([problemAt(task.document, ["expect"], message)]);
  }
  const { acceptable, expected } = firstMoves(task, provider.tools);
  const judgeOf: Decision["judgeOf"] = (tool) => {
    const alternatives = expected.filter((call) => call.tool === tool.ownName).map((call) => call.arguments ?? {});
    return callJudge(tool.inputSchema, alternatives.length > 0 ? alternatives : [{}]);
  };
  const decision = {
    messages: taskMessages(task, provider),
    tools: provider.tools,
    acceptable,
    judgeOf: by === "choice" ? undefined : judgeOf,
    estimate: by === "estimate",
  };
  return { decision, expected };
}
