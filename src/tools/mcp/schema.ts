import { createRequire } from "node:module";
import type { Ajv, ErrorObject, Options } from "ajv";
import { messageOf, orUndefined } from "../../base/errors.js";
import { matchesPattern } from "../../base/input/pattern.js";
import { memoise } from "../../base/memoise.js";
import { compileExactly, stepsOf, type Validate } from "./exact-keywords.js";
import { checkablePart } from "./schema-cleanup.js";
import type { JsonObject } from "./types.js";

interface Checker {
  validate?: Validate;
  defect?: string;
}

const MAX_CACHED = 2000;
const byText = new Map<string, Checker>();

/** Why the arguments break the schema. What cannot be checked is never held against them. */
export function argumentProblem(schema: JsonObject, args: JsonObject): string | undefined {
  return problemWith(schema, args, "arguments");
}

export function outputProblem(schema: JsonObject, output: unknown): string | undefined {
  return problemWith(schema, output, "the result");
}

/** Why some or all of a schema cannot be checked. */
export function schemaDefect(schema: JsonObject): string | undefined {
  return checkerFor(schema).defect;
}

function problemWith(schema: JsonObject, value: unknown, whole: string): string | undefined {
  const { validate } = checkerFor(schema);
  // A schema may refer to itself without end, and a pattern may run out of time.
  const errors = orUndefined(() => validate?.(value));
  if (errors === undefined) return undefined;
  // The last error is the outermost; those before it belong to the branches of an anyOf or oneOf.
  const last = errors.at(-1);
  if (last === undefined) return `${whole} must fit the schema`;
  const branches = last.keyword === "anyOf" || last.keyword === "oneOf" ? errors.slice(0, -1) : [];
  const reasons = new Set((branches.length > 0 ? branches : [last]).map((error) => describe(error, whole)));
  return [...reasons].slice(0, 4).join(", or ");
}

function describe({ instancePath, keyword, params, message }: ErrorObject, whole: string): string {
  const path = stepsOf(instancePath);
  const child = (key: unknown): string => `"${[...path, key].join(".")}"`;
  const subject = path.length === 0 ? whole : `"${path.join(".")}"`;
  switch (keyword) {
    case "required":
      return `${child(params.missingProperty)} is required`;
    case "additionalProperties":
    case "unevaluatedProperties":
      return `${child(params.additionalProperty ?? params.unevaluatedProperty)} is not allowed`;
    case "enum":
      return `${subject} must be one of ${(params.allowedValues as unknown[]).map((item) => JSON.stringify(item)).join(", ")}`;
    case "const":
      return `${subject} must be ${JSON.stringify(params.allowedValue)}`;
    default:
      return `${subject} ${message}`;
  }
}

const checkerFor = memoise((schema: JsonObject): Checker => {
  try {
    const text = JSON.stringify(schema);
    const checker = byText.get(text) ?? compile(schema);
    if (byText.size >= MAX_CACHED) byText.clear();
    byText.set(text, checker);
    return checker;
  } catch (error) {
    return { defect: messageOf(error) };
  }
});

function compile(schema: JsonObject): Checker {
  const { checkable, skipped } = checkablePart(schema);
  const defect = skipped.length > 0 ? skipped.join("; ") : undefined;
  const draft = /draft-0\d/.test(String(schema.$schema));
  const compileAs = (dialect: boolean): Validate => compileExactly(createAjv(dialect), checkable);
  try {
    // Many servers write one dialect and declare the other, or none.
    return { validate: orUndefined(() => compileAs(draft)) ?? compileAs(!draft), defect };
  } catch (error) {
    return { defect: messageOf(error) };
  }
}

const regExp = Object.assign(
  (pattern: string) => ({ test: (text: string) => matchesPattern(pattern, text), toString: () => pattern }),
  { code: "matchesPattern" },
);

const OPTIONS: Options = {
  strict: false,
  meta: false,
  validateSchema: false,
  validateFormats: false,
  ownProperties: true,
  logger: false,
  code: { regExp, optimize: false },
};

/** One instance for each schema, so that two servers' `$id`s never meet. */
function createAjv(draft: boolean): Ajv {
  const Dialect: typeof Ajv = draft
    ? createRequire(import.meta.url)("ajv")
    : createRequire(import.meta.url)("ajv/dist/2020.js");
  return new Dialect(OPTIONS);
}
