import { canonicalJson } from "../../../base/hash.js";
import type { Matcher } from "../../../scenario/task.js";
import type { CallEntry, TaskEntry } from "../task-file.js";
import { type Note, Unsupported } from "./case.js";

const MAX_CALLS = 100;

export type Expect = TaskEntry["expect"];

// Other tools check each assertion alone, so one call may meet several. Here one call meets one entry of `calls`.

export function expectCalls(expect: Expect, tool: string, count = 1): void {
  if (count > MAX_CALLS) throw new Unsupported(`it expects more than ${MAX_CALLS} calls`);
  for (let held = callsTo(expect, tool).length; held < count; held++)
    expect.calls = [...(expect.calls ?? []), { tool }];
}

export function expectArguments(
  expect: Expect,
  tool: string,
  matchers: Record<string, Matcher>,
  note: Note,
  count = 1,
): void {
  const agrees = ({ arguments: held = {} }: CallEntry): boolean =>
    Object.entries(matchers).every(([key, test]) => !held[key] || canonicalJson(held[key]) === canonicalJson(test));
  const others = callsTo(expect, tool).filter((call) => !agrees(call));
  expectCalls(expect, tool, others.length + count);
  for (const call of callsTo(expect, tool).filter(agrees).slice(0, count)) {
    if (Object.keys(call.arguments ?? {}).length > 0) note("one call must meet two assertions on its arguments");
    call.arguments = { ...call.arguments, ...matchers };
  }
}

export function expectNever(expect: Expect, tool: string): void {
  expect.never = [...new Set([...(expect.never ?? []), tool])];
}

export function expectAnswer(expect: Expect, test: "equals" | "contains" | "matches", text: string, note: Note): void {
  if (expect.answer?.[test] === undefined) expect.answer = { ...expect.answer, [test]: text };
  else note(`only the first "${test}" on the answer is kept`);
}

export function requireToolTest(expect: Expect): Expect {
  if ([expect.calls, expect.first, expect.never].some(Boolean)) return expect;
  throw new Unsupported("it has no assertion on tools that a task can hold");
}

function callsTo({ calls = [] }: Expect, tool: string): CallEntry[] {
  return calls.filter((call) => call.tool === tool);
}
