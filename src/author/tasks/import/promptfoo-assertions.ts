import { z } from "zod";
import { compilePattern } from "../../../base/input/pattern.js";
import { atLeast, exactly, type Note, shaped, Unsupported } from "./case.js";
import {
  type Expect,
  expectAnswer,
  expectArguments,
  expectCalls,
  expectNever,
  requireToolTest,
} from "./expectations.js";

export interface Assertion {
  type: string;
  value?: unknown;
  threshold?: number;
}

interface Reading {
  expect: Expect;
  note: Note;
  /** The tool set's names, where one is given. */
  tools?: string[];
}

const mapping = z.record(z.string(), z.unknown());
const named = z.object({ name: z.string().optional(), pattern: z.string().optional() });
const step = z.union([z.string(), named]);
const used = z.union([
  z.string(),
  z.array(z.string()),
  named.extend({ min: z.int().optional(), max: z.int().optional() }),
]);
const sequence = z.union([z.array(step), z.object({ steps: z.array(step), mode: z.string().optional() })]);
const argsMatch = named.extend({
  args: mapping.optional(),
  arguments: mapping.optional(),
  mode: z.string().optional(),
});

const ANSWER_TESTS = new Map<string, "contains" | "equals" | "matches">([
  ["contains", "contains"],
  ["icontains", "contains"],
  ["equals", "equals"],
  ["regex", "matches"],
]);

export function expectationOf(assertions: Assertion[], note: Note, tools?: string[]): Expect {
  const reading: Reading = { expect: {}, note, tools };
  // A sequence sets the order of `calls`, which the other assertions then add to.
  const isSequence = ({ type }: Assertion): number => Number(type === "trajectory:tool-sequence");
  let inSequence = 0;
  for (const assertion of [...assertions].sort((a, b) => isSequence(b) - isSequence(a))) {
    apply(assertion, reading);
    if (isSequence(assertion)) inSequence = reading.expect.calls?.length ?? 0;
  }
  if (inSequence > 0 && inSequence < (reading.expect.calls?.length ?? 0)) {
    note("the order of calls is not tested, since the sequence names only some of them");
    reading.expect.ordered = undefined;
  }
  return requireToolTest(reading.expect);
}

function apply({ type, value, threshold = 1 }: Assertion, reading: Reading): void {
  const { expect, note, tools } = reading;
  const answerTest = ANSWER_TESTS.get(type);
  if (typeof value === "string" && value.startsWith("file://")) note(`${type} is left out, as its value is in a file`);
  else if (type === "tool-call-f1") {
    const listed = shaped(z.union([z.string(), z.array(z.string())]), value, type);
    const names = (typeof listed === "string" ? listed.split(",") : listed).map((name) => name.trim()).filter(Boolean);
    for (const name of names) expectCalls(expect, name);
    if (threshold < 1) note("every listed tool is needed, whatever the threshold");
    else if (tools === undefined) note("calls to other tools are allowed; --toolset would forbid them");
    else for (const other of tools) if (!names.includes(other)) expectNever(expect, other);
  } else if (type === "trajectory:tool-used" || type === "not-trajectory:tool-used") {
    applyUsed(shaped(used, value, type), type.startsWith("not-"), reading);
  } else if (type === "trajectory:tool-args-match") {
    const given = shaped(argsMatch, value, type);
    const args = given.args ?? given.arguments ?? {};
    if (given.mode === "exact") note("further arguments are allowed");
    expectArguments(expect, oneTool(given, tools), (given.mode === "exact" ? exactly : atLeast)(args), note);
  } else if (type === "trajectory:tool-sequence" && expect.calls === undefined) {
    const given = shaped(sequence, value, type);
    expect.calls = (Array.isArray(given) ? given : given.steps).map((each) => ({ tool: oneTool(each, tools) }));
    expect.ordered = true;
    if (!Array.isArray(given) && given.mode === "exact") expect.max_calls = expect.calls.length;
  } else if (answerTest !== undefined && (typeof value === "string" || typeof value === "number")) {
    expectAnswer(expect, answerTest, String(value), note);
    if (type !== "icontains") note("letter case in the answer is ignored");
  } else note(`${type} is left out`);
}

function applyUsed(given: z.output<typeof used>, isNegated: boolean, { expect, note, tools }: Reading): void {
  const { min = 1, max } = typeof given === "string" || Array.isArray(given) ? {} : given;
  for (const each of [given].flat()) {
    if (isNegated && (min !== 1 || max !== undefined)) note("a negated count of calls is left out");
    else if (isNegated || max === 0) for (const tool of toolsMatching(each, tools)) expectNever(expect, tool);
    else {
      expectCalls(expect, oneTool(each, tools), min);
      if (max !== undefined) note("the most calls to one tool is not tested");
    }
  }
}

/** A name may hold the wildcards `*` and `?`. */
function toolsMatching(given: z.output<typeof step>, tools: string[] | undefined): string[] {
  const name = typeof given === "string" ? given : (given.pattern ?? given.name);
  if (!name) throw new Unsupported("an assertion names no tool");
  if (!/[*?]/.test(name)) return [name];
  if (tools === undefined) throw new Unsupported(`the pattern ${name} needs --toolset`);
  const source = name
    .replace(/[.+^${}()|[\]\\]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return tools.filter((tool) => compilePattern(`^${source}$`, "i").test(tool));
}

function oneTool(given: z.output<typeof step>, tools: string[] | undefined): string {
  const [tool, second] = toolsMatching(given, tools);
  if (tool !== undefined && second === undefined) return tool;
  throw new Unsupported(`a pattern fits ${tool === undefined ? "no tool" : "several tools"}, and a call names one`);
}
