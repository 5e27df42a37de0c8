import { plural } from "../../base/figures.js";
import type { Expectation, ExpectedCall } from "../../scenario/task.js";
import { FAULTS } from "./calls.js";
import type { Episode, ScoredCall } from "./episode.js";
import { answerMatches, resultMatches, wrongKey } from "./match.js";
import type { Seen } from "./transcript.js";

type Unmet = NonNullable<Episode["unmet"]>;
type MadeCall = Pick<ScoredCall, "tool" | "arguments" | "outcome">;

export function judgeTask(
  seen: Seen,
  calls: ScoredCall[],
  expect: Expectation,
): Pick<Episode, "solved" | "lucky" | "unmet"> {
  const unmet = [...unmetByCalls(calls, expect), ...unmetByState(seen, expect)];
  const last = seen.steps.at(-1)?.reply;
  // A task that only forbids, or whose state must stay as it was, would otherwise be solved by a model that breaks down.
  const showsInCalls = expect.calls?.length || expect.first || (expect.state && calls.some(({ executed }) => executed));
  const needsReply = expect.answer !== undefined || !showsInCalls;
  if (seen.ending === "context_overflow") unmet.push({ reason: "the context overflowed" });
  else if (needsReply && (seen.ending !== "answered" || last?.fault)) {
    unmet.push({ reason: last?.fault ? FAULTS[last.fault] : "never gave a plain reply" });
  } else if (expect.answer && !answerMatches(expect.answer, last?.text ?? "")) {
    unmet.push({ reason: `the answer does not match ${JSON.stringify(expect.answer)}` });
  }
  return { solved: unmet.length === 0 && seen.ending !== "error", lucky: false, unmet };
}

export function unmetByCalls(calls: MadeCall[], expect: Expectation): Unmet {
  const unmet: Unmet = missingCalls(expect.calls ?? [], calls);
  if (expect.ordered && unmet.length === 0) unmet.push(...outOfOrder(expect.calls ?? [], calls));
  const [firstCall] = calls;
  if (expect.first && !(firstCall && isAttempt(firstCall) && expect.first.includes(firstCall.tool))) {
    unmet.push({
      reason: `did not begin with ${expect.first.join(" or ")}`,
      ...firstConfusion(expect, firstCall, unmet),
    });
  }
  if (expect.max_calls !== undefined && calls.length > expect.max_calls) {
    unmet.push({ reason: `made ${plural(calls.length, "call")}, and max_calls is ${expect.max_calls}` });
  }
  if (expect.calls?.length === 0 && firstCall) {
    unmet.push({ reason: "attempted a call where none is right", instead: firstCall.tool || undefined });
  }
  for (const tool of expect.never ?? []) {
    if (calls.some((call) => call.tool === tool)) unmet.push({ reason: `called ${tool}, which is forbidden` });
  }
  return unmet;
}

function unmetByState({ state: readings = [], ending }: Seen, { state = [] }: Expectation): Unmet {
  if (ending === "error") return [];
  return state.flatMap(({ tool, result }, index) => {
    const reading = readings[index];
    const unmet = (what: string): Unmet => [{ reason: `the end state, by ${tool}, ${what}` }];
    if (reading === undefined || reading.notRun) {
      return unmet(reading?.notRun === "not_recorded" ? "is not in the recording" : "could not be read");
    }
    // "Ada not found" contains Ada.
    if (reading.isError) return unmet("was answered with an error");
    return resultMatches(result, reading.text) ? [] : unmet(`does not match ${JSON.stringify(result)}`);
  });
}

function isAttempt({ outcome }: MadeCall): boolean {
  return outcome !== "malformed" && outcome !== "unknown_tool";
}

function wrongArgument(wanted: ExpectedCall, call: MadeCall): string | undefined {
  return wrongKey(wanted.arguments ?? {}, call.arguments);
}

function fulfils(call: MadeCall, wanted: ExpectedCall): boolean {
  const valid = isAttempt(call) && call.outcome !== "invalid_arguments";
  return valid && call.tool === wanted.tool && wrongArgument(wanted, call) === undefined;
}

/** One wrong pick is one confusion, although it may fail both `calls` and `first`. */
function firstConfusion({ first = [] }: Expectation, call: MadeCall | undefined, unmet: Unmet): Partial<Unmet[0]> {
  if (unmet.some(({ tool }) => tool !== undefined && first.includes(tool))) return {};
  return { tool: first[0], instead: call?.tool || undefined };
}

/** Other calls may come between. Taking the earliest call that fits never spoils a later expectation. */
function outOfOrder(expected: ExpectedCall[], calls: MadeCall[]): Unmet {
  let previous = -1;
  for (const [index, wanted] of expected.entries()) {
    const after = previous;
    previous = calls.findIndex((call, at) => at > after && fulfils(call, wanted));
    if (previous < 0) return [{ reason: `called ${wanted.tool} before ${expected[index - 1]?.tool}, not after it` }];
  }
  return [];
}

function missingCalls(expected: ExpectedCall[], calls: MadeCall[]): Unmet {
  const attempts = calls.filter(isAttempt);

  // One call meets one expectation, and a loose expectation gives its call up to a strict one if it can.
  const meets = new Map<MadeCall, ExpectedCall>();
  const assign = (wanted: ExpectedCall, tried: Set<MadeCall>): boolean =>
    attempts.some((call) => {
      if (tried.has(call) || !fulfils(call, wanted)) return false;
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
