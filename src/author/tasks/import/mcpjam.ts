import { z } from "zod";
import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import { type Case, exactly, type Note, readCase, shaped, Unsupported } from "./case.js";
import {
  type Expect,
  expectAnswer,
  expectArguments,
  expectCalls,
  expectNever,
  requireToolTest,
} from "./expectations.js";

const assertionSchema = z.object({
  type: z.string().default("a widget's assertion"),
  toolName: z.string().default(""),
  args: z.object({ args: z.record(z.string(), z.unknown()), argumentMatching: z.string().optional() }).optional(),
  minCount: z.int().min(1).optional(),
  needle: z.string().default(""),
  caseSensitive: z.boolean().optional(),
  pattern: z.string().default(""),
});
const caseSchema = z.object({
  steps: z.array(z.object({ kind: z.string(), prompt: z.string().optional(), assertion: assertionSchema.optional() })),
  assertions: z.array(assertionSchema).default([]),
  expectedOutput: z.string().optional(),
  isNegativeTest: z.boolean().optional(),
  disabled: z.boolean().optional(),
});

/** In partial matching, such a word stands for any value of that type. */
const TYPE_WORD = /^\s*(any|string|number|boolean|object|array|null)\s*$/i;

export const isMcpJamSuite = (value: unknown): boolean =>
  isRecord(value) && "schemaVersion" in value && Array.isArray(value.cases);

export function mcpJamCases(document: Document): Case[] {
  const cases: unknown[] = Object(document.value).cases;
  return cases.map((given, index) => {
    const name = String(Object(given).id ?? Object(given).title ?? `case-${index + 1}`);
    return readCase(name, { document, path: ["cases", index] }, (note) => {
      const { steps, assertions, expectedOutput, isNegativeTest, disabled } = shaped(caseSchema, given, "the case");
      if (disabled) throw new Unsupported("it is disabled");
      const [opening, ...rest] = steps;
      if (opening?.prompt === undefined) throw new Unsupported("it does not begin with a prompt");
      const end = rest.findIndex(({ kind }) => kind !== "assert");
      if (end >= 0) note("only its first prompt and the assertions right after it are kept");
      // The case's own assertions speak of all its steps together.
      const kept = [
        ...(end < 0 ? rest : rest.slice(0, end)).flatMap((step) => step.assertion ?? []),
        ...(end < 0 ? assertions : []),
      ];
      const expect: Expect = isNegativeTest ? { calls: [] } : {};
      for (const assertion of kept) apply(assertion, expect, note);
      if (expectedOutput) note("expectedOutput is left out");
      return { task: { prompt: opening.prompt, expect: requireToolTest(expect) } };
    });
  });
}

function apply(assertion: z.output<typeof assertionSchema>, expect: Expect, note: Note): void {
  const { type, toolName, args, minCount } = assertion;
  if (type === "toolCalledAtLeastOnce") expectCalls(expect, toolName);
  else if (type === "toolNeverCalled") expectNever(expect, toolName);
  else if (type === "firstToolWas") expect.first = [toolName];
  else if (type === "toolCalledWith") {
    const mode = args?.argumentMatching ?? "partial";
    const given = mode === "ignore" ? [] : Object.entries(args?.args ?? {});
    const literal = given.filter(
      ([, value]) => mode === "exact" || typeof value !== "string" || !TYPE_WORD.test(value),
    );
    if (literal.length < given.length) note("an argument given only by its type is not tested");
    if (mode === "exact") note("further arguments are allowed");
    expectArguments(expect, toolName, exactly(Object.fromEntries(literal)), note, minCount);
  } else if (type === "responseContains" || type === "responseMatches") {
    if (type === "responseContains") expectAnswer(expect, "contains", assertion.needle, note);
    else expectAnswer(expect, "matches", assertion.pattern, note);
    if (type === "responseMatches" || assertion.caseSensitive) note("letter case in the answer is ignored");
  } else note(`${type} is left out`);
}
