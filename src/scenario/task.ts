import { z } from "zod";
import { hashOf } from "../base/hash.js";
import { isRecord } from "../base/input/conform.js";
import type { Document } from "../base/input/documents.js";
import { compilePattern } from "../base/input/pattern.js";
import { validate } from "../base/input/validate.js";

const pattern = z.string().refine((source) => {
  try {
    return Boolean(compilePattern(source));
  } catch {
    return false;
  }
}, "is not a regular expression. Put a backslash before brackets that are meant as text");

const textTests = { contains: z.string().min(1).optional(), matches: pattern.optional() };
const hasTest = (matcher: object): boolean => Object.keys(matcher).some((key) => key !== "optional");

const matcher = z
  .strictObject({
    equals: z.unknown().optional(),
    any_of: z.array(z.unknown()).min(1).optional(),
    ...textTests,
    between: z
      .tuple([z.number(), z.number()])
      .refine(([low, high]) => low <= high, "must give the lower bound first")
      .optional(),
    optional: z.boolean().optional(),
  })
  .refine(hasTest, "tests nothing. Add equals, any_of, contains, matches or between");

export type Matcher = z.infer<typeof matcher>;
export const MATCHER_KEYS = Object.keys(matcher.shape);

/** A mapping with a matcher's key is a matcher; any other value is a literal. */
const argument = z.preprocess(
  (value) => (isRecord(value) && MATCHER_KEYS.some((key) => key in value) ? value : { equals: value }),
  matcher,
);

const answer = z.union([
  z
    .strictObject({
      equals: z.string().optional(),
      any_of: z.array(z.string()).min(1).optional(),
      ...textTests,
      between: matcher.shape.between,
    })
    .refine(hasTest, "tests nothing. Add equals, any_of, contains, matches or between"),
  z.string().transform((equals) => ({ equals })),
]);

const toolName = z.string().min(1);

const expectedCall = z
  .strictObject({
    tool: z
      .union([toolName, z.tuple([toolName], toolName)])
      .describe("The server's own name, or its names before and after a rename."),
    arguments: z.record(z.string(), argument).optional(),
  })
  .transform(({ tool, ...rest }) => {
    const names = typeof tool === "string" ? ([tool] as const) : tool;
    return { tool: names[0], names: [...names], ...rest };
  });

export const taskSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(1).optional(),
  name: z.string().trim().min(1),
  prompt: z.string().trim().min(1),
  expect: z
    .strictObject({
      calls: z.array(expectedCall).max(100).optional(),
      never: z.array(toolName).optional(),
      answer: answer.optional(),
    })
    .refine(
      (expect) => expect.calls !== undefined || expect.answer !== undefined || Boolean(expect.never?.length),
      "expects nothing, so it cannot fail. Add calls, never or answer",
    ),
});

export interface ExpectedCall {
  tool: string;
  /** Every name that the server has had for the tool. */
  names: string[];
  arguments?: Record<string, Matcher>;
}

export interface Task {
  kind: "task";
  name: string;
  hash: string;
  prompt: string;
  expect: { calls?: ExpectedCall[]; never?: string[]; answer?: Matcher };
  /** Kept for the errors that show only once the tools are known. */
  document: Document;
}

export function parseTask(document: Document): Task {
  const { name, prompt, expect } = validate(taskSchema, document);
  return { kind: "task", name, hash: hashOf({ name, prompt, expect }), prompt, expect, document };
}
