import { distance } from "fastest-levenshtein";
import type { z } from "zod";
import { InputError, nearest } from "../errors.js";
import { conform } from "./conform.js";
import type { Document } from "./documents.js";
import { validate } from "./validate.js";

/** A mistyped key can hide another inside it. */
const MAX_ROUNDS = 10;
const MAX_TYPO = 2;

/**
 * Validates a document and hands it to `read`, which makes the checks that a schema cannot.
 * Where the schema finds only typos, `read` sees what was meant, so that both kinds of problem come at once.
 */
export function validateAndRead<T, R>(schema: z.ZodType<T>, document: Document, read: (written: T) => R): R {
  let written: T;
  try {
    written = validate(schema, document);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    try {
      const meant = withoutTypos(schema, document);
      if (meant !== undefined) read(meant);
    } catch (further) {
      if (!(further instanceof InputError)) throw further;
      // A second problem on one line most likely follows from the first.
      const lines = new Set(error.problems.map(({ line }) => line));
      const problems = [...error.problems, ...further.problems.filter(({ line }) => !lines.has(line))];
      throw new InputError(problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)));
    }
    throw error;
  }
  return read(written);
}

function withoutTypos<T>(schema: z.ZodType<T>, document: Document): T | undefined {
  let value = document.value;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const keys = new Map<string, string[]>();
    // This copies every mapping that the schema knows, so the document is left as it was.
    value = conform(schema, value, [], {
      sourceOf: (path) => document.sourceOf?.(path),
      onKeys: (path, known) => keys.set(JSON.stringify(path), known),
    });
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    // A value that fails only a refinement has the right type.
    const issues = result.error.issues.filter(({ code }) => code !== "custom");
    if (issues.length === 0) return value as T;
    const mended = issues.filter((issue) => mend(value, issue, keys.get(JSON.stringify(issue.path)) ?? []));
    if (mended.length === 0) return undefined;
  }
  return undefined;
}

function mend(root: unknown, issue: z.core.$ZodIssue, keys: string[]): boolean {
  const at = (path: PropertyKey[]): Record<PropertyKey, unknown> =>
    Object(path.reduce((inner, key) => Object(inner)[key], root));
  if (issue.code === "unrecognized_keys") {
    const mapping = at(issue.path);
    for (const key of issue.keys) {
      const meant = nearest(key, keys) ?? key;
      if (distance(key.toLowerCase(), meant) <= MAX_TYPO) mapping[meant] ??= mapping[key];
      delete mapping[key];
    }
    return true;
  }
  const [parent, key = ""] = [at(issue.path.slice(0, -1)), issue.path.at(-1)];
  if (issue.code !== "invalid_value" || typeof parent[key] !== "string") return false;
  parent[key] = nearest(parent[key], issue.values.map(String));
  return true;
}
