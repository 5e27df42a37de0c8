import { z } from "zod";
import { InputError, orUndefined } from "../base/errors.js";
import { hashOf } from "../base/hash.js";
import { isRecord } from "../base/input/conform.js";
import type { Document } from "../base/input/documents.js";
import { compilePattern } from "../base/input/pattern.js";
import { problemAt, validate } from "../base/input/validate.js";
import { type JsonNumber, LongInteger, magnitude } from "../base/long-integer.js";

const isPattern = (source: string): boolean => orUndefined(() => compilePattern(source)) !== undefined;
const pattern = z
  .string()
  .refine(isPattern, "is not a regular expression. Put a backslash before brackets that are meant as text");

/** Tests of one value, all of which must hold. */
export interface Matcher {
  equals?: unknown;
  any_of?: unknown[];
  contains?: string;
  matches?: string;
  between?: [JsonNumber, JsonNumber];
  /** An item of a list matches. */
  some?: Matcher;
  /** These keys of a mapping match; its other keys are free. */
  has?: Record<string, Matcher>;
  optional?: boolean;
}

const textTests = { contains: z.string().min(1).optional(), matches: pattern.optional() };
const bound = z.union([z.number(), z.instanceof(LongInteger)]);
const between = z
  .tuple([bound, bound])
  .refine(([low, high]) => magnitude(low) <= magnitude(high), "must give the lower bound first")
  .optional();
const hasTest = (matcher: object): boolean => Object.keys(matcher).some((key) => key !== "optional");

const valueTests = {
  equals: z.unknown().optional(),
  any_of: z.array(z.unknown()).min(1).optional(),
  ...textTests,
  between,
  some: z.lazy(() => argument).optional(),
  has: z
    .record(
      z.string(),
      z.lazy(() => argument),
    )
    .refine((keys) => Object.keys(keys).length > 0, "tests nothing. Add a key")
    .optional(),
};
const NO_TEST = "tests nothing. Add equals, any_of, contains, matches, between, some or has";
const matcher = z.strictObject({ ...valueTests, optional: z.boolean().optional() }).refine(hasTest, NO_TEST);

export const MATCHER_KEYS = Object.keys(matcher.shape);

/** `some` and `has` are also words of many filters, so `{ has: attachment }` and `{ some: 1, all: 2 }` are literals. */
function isMatcher(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const keys = Object.keys(value);
  if (keys.some((key) => MATCHER_KEYS.includes(key) && key !== "some" && key !== "has")) return true;
  return keys.length === 1 && ("some" in value || isRecord(value.has));
}

const argument: z.ZodType<Matcher> = z.preprocess((value) => (isMatcher(value) ? value : { equals: value }), matcher);

const answer = z.union([
  z
    .strictObject({
      equals: z.string().optional(),
      any_of: z.array(z.string()).min(1).optional(),
      ...textTests,
      between,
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

const givenArguments = z.record(z.string(), z.unknown()).default({});

/** A result may be written as data, which a model then reads as JSON. */
const resultText = z
  .union([z.string(), z.number(), z.boolean(), z.array(z.unknown()), z.record(z.string(), z.unknown())])
  .transform((result) => (typeof result === "string" ? result : JSON.stringify(result)));

const turn = z.union([
  z.strictObject({ user: z.string().trim().min(1) }),
  z.strictObject({ assistant: z.string().trim().min(1) }),
  z.strictObject({ call: z.strictObject({ tool: toolName, arguments: givenArguments }), result: resultText }),
]);

/** Never a literal: a whole result is hardly ever equal to one, so the check could not fail. */
const negated = z.strictObject(valueTests).refine(hasTest, NO_TEST);

const stateCheck = z.strictObject({
  tool: toolName.describe("Called after the episode, unseen by the model."),
  arguments: givenArguments,
  result: z.strictObject({ ...valueTests, not: negated.optional() }).refine(hasTest, NO_TEST),
});

const oneOrMore = <T extends z.ZodType>(item: T) =>
  z.union([item, z.array(item).min(1)]).transform((given) => [given].flat() as z.output<T>[]);

export const expectationSchema = z
  .strictObject({
    first: oneOrMore(toolName).optional().describe("The first call must be to one of these tools."),
    calls: z.array(expectedCall).max(100).optional(),
    ordered: z.boolean().optional().describe("The calls must come in the order listed."),
    max_calls: z.int().min(0).optional().describe("The most calls that a solved episode may attempt."),
    never: z.array(toolName).optional(),
    answer: answer.optional(),
    state: oneOrMore(stateCheck).optional().describe("What the server must hold once the episode is over."),
  })
  .superRefine(({ first, calls, ordered, max_calls: maxCalls, never, answer, state }, context) => {
    const refuse = (message: string, ...path: string[]): void => context.addIssue({ code: "custom", message, path });
    if ([first, calls, maxCalls, answer, state].every((test) => test === undefined) && !never?.length) {
      refuse("expects nothing, so it cannot fail. Add calls, first, never, answer or state");
    }
    if (ordered && !calls?.length) refuse("has no calls to put in order. List them under calls", "ordered");
    if (first && calls?.length === 0) refuse("asks for a call, and calls: [] for none. Remove one of them", "first");
    const openers = (ordered ? calls?.slice(0, 1) : calls)?.flatMap(({ names }) => names) ?? [];
    const needed = (calls?.length ?? 0) + Number(first?.every((tool) => !openers.includes(tool)) ?? false);
    if (maxCalls !== undefined && maxCalls < needed) {
      refuse(`must be at least ${needed}, the number of calls that the task expects`, "max_calls");
    }
  });

export const taskSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(1).optional(),
  name: z.string().trim().min(1),
  paraphrase_of: z.string().trim().min(1).optional().describe("The task that this one asks in other words."),
  placeholder: z.boolean().optional().describe("Nobody has written this task yet. No gate passes on it."),
  written_by: z.string().trim().min(1).optional().describe("The model that wrote the task."),
  system: z.string().trim().min(1).optional().describe("Joins the system text."),
  history: z
    .array(turn)
    .refine(([opening]) => opening === undefined || "user" in opening, "must begin with a user turn")
    .optional()
    .describe("Earlier turns, given and not played."),
  prompt: z.string().trim().min(1),
  replies: z.record(toolName, resultText).optional().describe("Results, by tool, for calls that are not run."),
  expect: expectationSchema,
});

export interface ExpectedCall {
  tool: string;
  /** Every name that the server has had for the tool. */
  names: string[];
  arguments?: Record<string, Matcher>;
}

/** `names` are all that the tool has had, where a gate knows of a rename. */
export type Turn =
  | { user: string }
  | { assistant: string }
  | { call: { tool: string; names?: string[]; arguments: Record<string, unknown> }; result: string };

export interface StateCheck {
  tool: string;
  arguments: Record<string, unknown>;
  result: Matcher & { not?: Matcher };
}

/** Tools go by the server's own names throughout. */
export interface Expectation {
  first?: string[];
  calls?: ExpectedCall[];
  ordered?: boolean;
  max_calls?: number;
  never?: string[];
  answer?: Matcher;
  state?: StateCheck[];
}

export interface Task {
  kind: "task";
  name: string;
  hash: string;
  /** The task that this one paraphrases, or its own name. Tasks of one cluster are not independent evidence. */
  cluster: string;
  placeholder: boolean;
  writtenBy?: string;
  system?: string;
  history?: Turn[];
  prompt: string;
  replies?: Record<string, string>;
  expect: Expectation;
  /** Kept for the errors that show only once the tools are known. */
  document: Document;
}

/** Ahead of the schema, which would take `role` for a typo of `result`. */
function refuseChatMessages(document: Document): void {
  const turns = isRecord(document.value) ? document.value.history : undefined;
  const index = Array.isArray(turns) ? turns.findIndex((each) => isRecord(each) && "role" in each) : -1;
  if (index < 0) return;
  const message =
    'history: write a turn as "user: TEXT", "assistant: TEXT" or "{ call: { tool, arguments }, result }".';
  throw new InputError([problemAt(document, ["history", index], message)]);
}

export function parseTask(document: Document): Task {
  refuseChatMessages(document);
  const file = validate(taskSchema, document);
  const { name, paraphrase_of: original, placeholder = false, system, history, prompt, replies, expect } = file;
  const played = { name, system, history, prompt, replies, expect };
  // A key that is left out is left out of the hash too, so stored runs still know their tasks.
  const hash = hashOf({ ...played, original, placeholder: placeholder || undefined });
  return {
    kind: "task",
    ...played,
    // Names seed the sampling and pair the episodes. The hash is of the name as written, as stored runs hold it.
    name: name.normalize(),
    hash,
    cluster: (original ?? name).normalize(),
    placeholder,
    writtenBy: file.written_by,
    document,
  };
}
