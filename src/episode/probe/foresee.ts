import { isRecord } from "../../base/input/conform.js";
import type { Matcher } from "../../scenario/task.js";
import { argumentMatches } from "../score/match.js";
import { type Draft, memberOf } from "./draft.js";

/** Whether a matcher will hold. If undecided, it turns either on what is being written `now`, or only on `later` text. */
export type Outlook = "yes" | "no" | "now" | "later";

/** More text can undo a match of a pattern that looks past it. */
const LOOKS_AHEAD = /\$|\\[bB]|\(\?[=!]/;

/** Says "yes" or "no" only where the scorer would say so of every way of finishing the value. */
export function foresee(matcher: Matcher, draft: Draft | undefined): Outlook {
  if (draft === undefined) return "later";
  if (draft.kind === "whole") return argumentMatches(matcher, draft.value) ? "yes" : "no";
  const { equals, any_of: anyOf, contains, matches, between, some, has } = matcher;
  const oneOf = (values: unknown[]): Outlook => (values.some((value) => mayBecome(draft, value)) ? "now" : "no");
  const found = (test: Matcher, lasting: boolean): Outlook =>
    argumentMatches(test, valueSoFar(draft, lasting)) ? "yes" : "now";
  return allOf([
    equals === undefined ? "yes" : oneOf([equals]),
    anyOf === undefined ? "yes" : oneOf(anyOf),
    contains === undefined ? "yes" : found({ contains }, true),
    matches === undefined ? "yes" : found({ matches }, !LOOKS_AHEAD.test(matches)),
    between === undefined ? "yes" : draft.kind === "scalar" ? "now" : "no",
    some === undefined ? "yes" : foreseeSome(some, draft),
    has === undefined ? "yes" : draft.kind === "object" ? foreseeKeys(has, draft) : "no",
  ]);
}

function allOf(outlooks: Outlook[]): Outlook {
  return (["no", "now", "later"] as const).find((outlook) => outlooks.includes(outlook)) ?? "yes";
}

function foreseeKeys(matchers: Record<string, Matcher>, draft: Draft): Outlook {
  return allOf(Object.entries(matchers).map(([key, matcher]) => foresee(matcher, memberOf(draft, key))));
}

function foreseeSome(matcher: Matcher, draft: Draft): Outlook {
  if (draft.kind !== "array") return "no";
  if (draft.items.some((item) => argumentMatches(matcher, item))) return "yes";
  const last = foresee(matcher, draft.last);
  return last === "no" ? "later" : last;
}

function valueSoFar(draft: Draft | undefined, withLastString: boolean): unknown {
  if (draft?.kind === "string") return withLastString ? draft.text : null;
  if (draft?.kind === "array") return [...draft.items, valueSoFar(draft.last, withLastString)];
  if (draft?.kind !== "object") return null;
  return { ...Object.fromEntries(draft.entries), [draft.key ?? ""]: valueSoFar(draft.last, withLastString) };
}

function mayBecome(draft: Draft | undefined, wanted: unknown): boolean {
  const same = (value: unknown, equals: unknown): boolean => equals !== undefined && argumentMatches({ equals }, value);
  switch (draft?.kind) {
    case "string": {
      // Accents may be reordered, and half of an escaped pair is no character yet.
      const settled = draft.text.normalize("NFD").replace(/[\p{M}\p{Cs}]+$/u, "");
      return typeof wanted === "string" && wanted.normalize("NFD").startsWith(settled);
    }
    case "array":
      return (
        Array.isArray(wanted) &&
        draft.items.every((item, index) => same(item, wanted[index])) &&
        mayBecome(draft.last, wanted[draft.items.length])
      );
    case "object": {
      if (!isRecord(wanted)) return false;
      const member = (key: string): unknown => (Object.hasOwn(wanted, key) ? wanted[key] : undefined);
      if (![...draft.entries].every(([key, value]) => same(value, member(key)))) return false;
      return draft.key === undefined || (member(draft.key) !== undefined && mayBecome(draft.last, member(draft.key)));
    }
    // One number has many spellings, so it is judged when it ends.
    case "scalar":
      return wanted !== undefined && typeof wanted !== "string" && !Array.isArray(wanted) && !isRecord(wanted);
    default:
      return true;
  }
}
