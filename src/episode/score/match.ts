import { canonicalJson } from "../../base/hash.js";
import { isRecord } from "../../base/input/conform.js";
import { matchesPattern } from "../../base/input/pattern.js";
import { leavesOf, parseExactJson } from "../../base/json.js";
import { isJsonNumber, magnitude, numberFrom } from "../../base/long-integer.js";
import type { Matcher, StateCheck } from "../../scenario/task.js";
import { numbersIn, plainPattern, plainProse } from "./typography.js";

/** Whether an argument passes every test of its matcher. Nothing is coerced: "10" is not 10. */
export function argumentMatches(matcher: Matcher, value: unknown): boolean {
  if (value === undefined) return matcher.optional === true;
  const { equals, any_of: anyOf, contains, matches, between, some, has } = matcher;
  // An accent is the same whether an editor saved it as one character or two.
  const same = (wanted: unknown): boolean => canonicalJson(wanted).normalize() === canonicalJson(value).normalize();
  return (
    (equals === undefined || same(equals)) &&
    (anyOf === undefined || anyOf.some(same)) &&
    (contains === undefined || textsIn(value).some((text) => text.includes(contains.normalize()))) &&
    (matches === undefined || textsIn(value).some((text) => matchesPattern(matches.normalize(), text))) &&
    (between === undefined ||
      (isJsonNumber(value) &&
        magnitude(value) >= magnitude(between[0]) &&
        magnitude(value) <= magnitude(between[1]))) &&
    (some === undefined || (Array.isArray(value) && value.some((item) => argumentMatches(some, item)))) &&
    (has === undefined || (isRecord(value) && wrongKey(has, value) === undefined))
  );
}

/** The first key, of a call's arguments or of a mapping inside them, whose matcher fails. */
export function wrongKey(matchers: Record<string, Matcher>, values: Record<string, unknown>): string | undefined {
  return Object.entries(matchers).find(
    ([key, matcher]) => !argumentMatches(matcher, Object.hasOwn(values, key) ? values[key] : undefined),
  )?.[0];
}

/** Values at any depth, and never keys. */
function textsIn(value: unknown): string[] {
  return leavesOf(value).flatMap((leaf) => (typeof leaf === "string" ? leaf.normalize() : []));
}

/** An answer is prose, so letter case and typography do not count, and `between` looks at the one number in it. */
export function answerMatches(matcher: Matcher, answer: string): boolean {
  const { equals, any_of: anyOf, contains, matches, between } = matcher;
  const fold = (text: unknown): string => plainProse(String(text)).trim().toLowerCase();
  const same = (wanted: unknown): boolean => fold(wanted) === fold(answer);
  const found = (source: string): boolean => {
    const plain = plainPattern(source);
    const text = plain === undefined ? answer.normalize() : plainProse(answer);
    return matchesPattern(plain ?? source.normalize(), text.trim(), "i");
  };
  const [number, ...others] = numbersIn(answer).map(numberFrom);
  const isOneNumber = others.every((other) => String(other) === String(number));
  return (
    (equals === undefined || same(equals)) &&
    (anyOf === undefined || anyOf.some(same)) &&
    (contains === undefined || fold(answer).includes(fold(contains))) &&
    (matches === undefined || found(matches)) &&
    (between === undefined || (isOneNumber && argumentMatches({ between }, number)))
  );
}

/** Whether a tool's result passes a check of the end state. It may be tested as text or, where it is JSON, as data. */
export function resultMatches({ not, ...matcher }: StateCheck["result"], text: string): boolean {
  const forms: unknown[] = [text.trim()];
  try {
    forms.push(parseExactJson(text));
  } catch {
    // Plain text has no keys or items, so `not` would hold of it whatever the state.
    if (not?.has ?? not?.some) return false;
  }
  const holds = (tests: Matcher): boolean =>
    Object.entries(tests).every(([key, test]) => forms.some((form) => argumentMatches({ [key]: test }, form)));
  return holds(matcher) && !(not && holds(not));
}
