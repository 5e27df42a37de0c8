import { canonicalJson } from "../../base/hash.js";
import { isRecord } from "../../base/input/conform.js";
import { matchesPattern } from "../../base/input/pattern.js";
import type { Matcher } from "../../scenario/task.js";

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
    (between === undefined || (typeof value === "number" && value >= between[0] && value <= between[1])) &&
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
  if (typeof value === "string") return [value.normalize()];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** An answer is prose, so letter case does not count, and `between` looks at the one number in it. */
export function answerMatches(matcher: Matcher, answer: string): boolean {
  const { equals, any_of: anyOf, contains, matches, between } = matcher;
  const fold = (text: unknown): string => String(text).normalize().trim().toLowerCase();
  const same = (wanted: unknown): boolean => fold(wanted) === fold(answer);
  const numbers = new Set(
    answer.match(/(?<![\w.])-?\d+(,\d{3})*(\.\d+)?/g)?.map((found) => Number(found.replaceAll(",", ""))),
  );
  return (
    (equals === undefined || same(equals)) &&
    (anyOf === undefined || anyOf.some(same)) &&
    (contains === undefined || fold(answer).includes(fold(contains))) &&
    (matches === undefined || matchesPattern(matches.normalize(), answer.normalize().trim(), "i")) &&
    (between === undefined || (numbers.size === 1 && argumentMatches({ between }, [...numbers][0])))
  );
}
