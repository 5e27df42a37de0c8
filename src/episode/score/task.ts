import type { ExpectedCall, Task } from "../../scenario/task.js";
import type { Conversation } from "../agent/conversation.js";
import { FAULTS } from "./calls.js";
import type { Episode, ScoredCall } from "./episode.js";
import { answerMatches, argumentMatches } from "./match.js";

type Unmet = NonNullable<Episode["unmet"]>;

export function judgeTask(
  conversation: Conversation,
  calls: ScoredCall[],
  { expect }: Task,
): Pick<Episode, "solved" | "lucky" | "unmet"> {
  const unmet: Unmet = missingCalls(expect.calls ?? [], calls);
  const [firstCall] = calls;
  if (expect.calls?.length === 0 && firstCall) {
    unmet.push({ reason: "attempted a call where none is right", instead: firstCall.tool || undefined });
  }
  for (const tool of expect.never ?? []) {
    if (calls.some((call) => call.tool === tool)) unmet.push({ reason: `called ${tool}, which is forbidden` });
  }

  const last = conversation.steps.at(-1)?.reply;
  // A task that only forbids would otherwise be solved by a model that breaks down.
  const needsReply = expect.answer !== undefined || !expect.calls?.length;
  if (conversation.ending === "context_overflow") unmet.push({ reason: "the context overflowed" });
  else if (needsReply && (conversation.ending !== "answered" || last?.fault)) {
    unmet.push({ reason: last?.fault ? FAULTS[last.fault] : "never gave a plain reply" });
  } else if (expect.answer && !answerMatches(expect.answer, last?.text ?? "")) {
    unmet.push({ reason: `the answer does not match ${JSON.stringify(expect.answer)}` });
  }
  return { solved: unmet.length === 0 && conversation.ending !== "error", lucky: false, unmet };
}

function missingCalls(expected: ExpectedCall[], calls: ScoredCall[]): Unmet {
  const attempts = calls.filter(({ outcome }) => outcome !== "malformed" && outcome !== "unknown_tool");
  const wrongArgument = (wanted: ExpectedCall, call: ScoredCall): string | undefined =>
    Object.entries(wanted.arguments ?? {}).find(
      ([name, matcher]) =>
        !argumentMatches(matcher, Object.hasOwn(call.arguments, name) ? call.arguments[name] : undefined),
    )?.[0];

  // One call meets one expectation, and a loose expectation gives its call up to a strict one if it can.
  const meets = new Map<ScoredCall, ExpectedCall>();
  const assign = (wanted: ExpectedCall, tried: Set<ScoredCall>): boolean =>
    attempts.some((call) => {
      if (tried.has(call) || call.tool !== wanted.tool || call.outcome === "invalid_arguments") return false;
      if (wrongArgument(wanted, call) !== undefined) return false;
      tried.add(call);
      const holder = meets.get(call);
      if (holder !== undefined && !assign(holder, tried)) return false;
      meets.set(call, wanted);
      return true;
    });

  return expected
    .filter((wanted) => !assign(wanted, new Set()))
    .map((wanted) => {
      const { tool } = wanted;
      const near = attempts.find((call) => call.tool === tool && !meets.has(call));
      if (near) {
        const name = wrongArgument(wanted, near);
        return {
          reason: `called ${tool} with ${name === undefined ? "invalid arguments" : `the wrong ${name}`}`,
          tool,
        };
      }
      const other = calls.find((call) => call.tool !== "" && !expected.some((each) => each.tool === call.tool));
      return { reason: `did not call ${tool}`, tool, instead: other?.tool };
    });
}
