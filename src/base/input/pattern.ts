import { createContext, Script } from "node:vm";
import { InputError, orUndefined } from "../errors.js";

const TIME_LIMIT_MS = 750;

// A script's timeout is the only way to stop a regular expression that backtracks for ever.
const test = new Script("expression.test(text)");
let context: Record<string, unknown> | undefined;

/** Throws a `SyntaxError` for a pattern that is none. */
export function compilePattern(pattern: string, flags = ""): RegExp {
  // Unicode mode refuses harmless escapes such as `\-`.
  return orUndefined(() => new RegExp(pattern, `${flags}u`)) ?? new RegExp(pattern, flags);
}

/** Throws an `InputError` past the time limit. */
export function matchesPattern(pattern: string, text: string, flags = ""): boolean {
  context ??= createContext({});
  Object.assign(context, { expression: compilePattern(pattern, flags), text });
  try {
    return test.runInContext(context, { timeout: TIME_LIMIT_MS }) === true;
  } catch {
    throw new InputError(
      `The pattern /${pattern}/ ran past the pattern-matching limit of ${TIME_LIMIT_MS} ms. Avoid nested repeats such as (a+)+.`,
    );
  }
}
