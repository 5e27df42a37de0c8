import type { z } from "zod";
import { didYouMean, InputError, meantFor, type Problem, suggestOrList } from "../errors.js";
import { conform, isRecord, type Path } from "./conform.js";
import type { Document } from "./documents.js";

type Issue = z.core.$ZodIssue;

const TYPE_WORDS: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

export function problemAt(document: Document, path: Path, message: string): Problem {
  return { file: document.file, line: document.lineOf(path), message };
}

/** Checks a document against a schema, and throws all of its problems at once. */
export function validate<T>(schema: z.ZodType<T>, document: Document): T {
  const knownKeys = new Map<string, string[]>();
  const keysAt = (path: Path): string[] => knownKeys.get(nameOf(path)) ?? [];
  const value = conform(schema, document.value, [], {
    sourceOf: (path) => document.sourceOf?.(path),
    onKeys: (path, keys) => knownKeys.set(nameOf(path), [...keysAt(path), ...keys]),
  });
  const result = schema.safeParse(value, { reportInput: true, error: wordIssue });
  if (result.success) return result.data;

  const issues = result.error.issues.flatMap(closestBranch);
  const mistyped = issues.flatMap((issue) =>
    issue.code === "unrecognized_keys" ? issue.keys.map((key) => ({ path: issue.path, key })) : [],
  );
  // A mistyped key is one mistake, although the key that was meant is missing too.
  const meant = new Set(mistyped.map(({ path, key }) => nameOf([...path, meantFor(key, keysAt(path)) ?? key])));
  const problems = [
    ...mistyped.map(({ path, key }) => {
      const place = path.length > 0 ? ` in ${nameOf(path)}` : "";
      return problemAt(document, [...path, key], `unknown key "${key}"${place}.${suggestOrList(key, keysAt(path))}`);
    }),
    ...issues
      .filter((issue) => issue.code !== "unrecognized_keys")
      .filter((issue) => issue.input !== undefined || !meant.has(nameOf(issue.path)))
      .map((issue) => problemAt(document, issue.path, sentence(issue))),
  ];
  throw new InputError(problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)));
}

function sentence(issue: Issue): string {
  const message = /[.?]$/.test(issue.message) ? issue.message : `${issue.message}.`;
  return issue.path.length > 0 ? `${nameOf(issue.path)}: ${message}` : message;
}

function nameOf(path: Path): string {
  return path
    .map((key, index) => (typeof key === "number" ? `[${key}]` : `${index > 0 ? "." : ""}${String(key)}`))
    .join("");
}

/** Plain words for zod's own issues. A message that a schema brings takes precedence. */
function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && issue.code !== "custom") return "is missing. Add it";
  if (issue.code === "invalid_type")
    return `must be ${TYPE_WORDS[issue.expected] ?? issue.expected}, not ${shown(issue.input)}`;
  if (issue.code === "invalid_value") {
    const words = issue.values.map(String);
    if (words.length === 1) return `must be ${words[0]}, not ${shown(issue.input)}`;
    const hint = typeof issue.input === "string" ? didYouMean(issue.input, words) : "";
    return `must be one of ${words.join(", ")}, not ${shown(issue.input)}.${hint}`;
  }
  if (issue.code === "too_small") {
    return issue.origin === "number"
      ? `must be ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}, not ${shown(issue.input)}`
      : `must have at least ${issue.minimum} ${issue.origin === "string" ? "character" : "item"}${issue.minimum === 1 ? "" : "s"}`;
  }
  if (issue.code === "too_big") {
    return issue.origin === "number"
      ? `must be ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}, not ${shown(issue.input)}`
      : `is past the limit of ${issue.maximum} ${issue.origin === "string" ? "characters" : "items"}`;
  }
  return undefined;
}

function shown(value: unknown): string {
  if (value === null) return "empty";
  if (Array.isArray(value)) return "a list";
  if (isRecord(value)) return "a mapping";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}

/** A value that fits no form of a union is explained by the form that it comes closest to. */
function closestBranch(issue: Issue): Issue[] {
  if (issue.code === "invalid_key") return issue.issues.map((inner) => ({ ...inner, path: issue.path }));
  if (issue.code !== "invalid_union" || issue.errors.length === 0 || issue.message !== "Invalid input") return [issue];
  const cost = (branch: Issue[]): number =>
    branch.reduce((sum, inner) => {
      if (inner.code === "unrecognized_keys") return sum + inner.keys.length;
      const wrongKind =
        inner.code === "invalid_type" || (inner.code === "invalid_value" && typeof inner.input !== "string");
      return sum + (inner.path.length === 0 && wrongKind ? 1000 : 1);
    }, 0);
  const closest = issue.errors.reduce((best, branch) => (cost(branch) < cost(best) ? branch : best));
  return closest.flatMap((inner) => closestBranch({ ...inner, path: [...issue.path, ...inner.path] }));
}
