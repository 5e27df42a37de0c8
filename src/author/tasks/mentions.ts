import { isRecord } from "../../base/input/conform.js";
import { isJsonNumber } from "../../base/long-integer.js";
import { wordsOf } from "../../base/words.js";
import type { Matcher } from "../../scenario/task.js";
import type { JsonObject } from "../../tools/mcp/types.js";

const NUMBER_WORDS = "zero one two three four five six seven eight nine ten".split(" ");
const TIME_ZONE = /^(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)\/(\w+)$/;
/** Of a text of several words, a request must keep this share. It may put the rest in its own. */
const KEPT_WORDS = 0.6;

/** `lost`: the request does not give the value. `free`: it does, in words that leave the exact value open. */
type Mention = Matcher | "lost" | "free";

/** What a request pins down of the arguments that it was written from, or nothing if it loses one. */
export function matchersIn(
  request: string,
  args: JsonObject,
  isChoice: (key: string) => boolean = () => false,
): Record<string, Matcher> | undefined {
  const mentions = Object.entries(args).map(
    ([key, value]) => [key, mentionOf(request, key, value, isChoice(key))] as const,
  );
  if (mentions.some(([, mention]) => mention === "lost")) return undefined;
  return Object.fromEntries(
    mentions.flatMap(([key, mention]) => (typeof mention === "string" ? [] : [[key, mention]])),
  );
}

function mentionOf(request: string, key: string, value: unknown, isChoice: boolean): Mention {
  if (typeof value === "boolean") return !value || shareIn(request, key) > 0 ? "free" : "lost";
  if (isJsonNumber(value)) {
    const numbers = request.replace(/(?<=\d),(?=\d{3})/g, "").match(/-?\d+(\.\d+)?/g) ?? [];
    const isSaid = [...numbers, ...wordsOf(request)].some(
      (word) => word === String(value) || word === NUMBER_WORDS[Number(value)],
    );
    return isSaid ? { equals: value } : "lost";
  }
  if (typeof value === "string") {
    if (isChoice) return shareIn(request, value) === 1 ? { equals: value } : "lost";
    return textMention(request, value);
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => mentionOf(request, key, item, false));
    if (items.includes("lost")) return "lost";
    const some = items.find((item) => typeof item !== "string");
    return some === undefined ? "free" : { some };
  }
  if (!isRecord(value)) return "free";
  // Nobody spells out every key of a record, such as its type. Those that a request does give are tested.
  const keys = Object.entries(value).map(([inner, item]) => matchersIn(request, { [inner]: item }));
  if (keys.filter(Boolean).length < keys.length / 2) return "lost";
  const has: Record<string, Matcher> = Object.assign({}, ...keys);
  return Object.keys(has).length > 0 ? { has } : "free";
}

function textMention(request: string, value: string): Mention {
  const city = TIME_ZONE.exec(value)?.[1];
  if (city !== undefined) return shareIn(request, city) === 1 ? { equals: value } : "lost";
  if (['""', "''", "``", "“”"].some(([open, close]) => request.includes(open + value + close)))
    return { equals: value };
  if (/\s/.test(value)) {
    // The keywords of a query are not its meaning.
    const meant = value.replace(/\b[A-Z]{3,}\b/g, "");
    return shareIn(request, /\p{L}/u.test(meant) ? meant : value) >= KEPT_WORDS ? "free" : "lost";
  }
  // Without quotes, a plain word could as well be passed in another case or form.
  if (standsIn(request, value) && !/^\p{Ll}+$/u.test(value)) return { equals: value };
  return /^#?[\p{L}_-]+$/u.test(value) && shareIn(request, value) === 1 ? "free" : "lost";
}

/** Whole, and not as a part of a longer word or path. */
function standsIn(request: string, value: string): boolean {
  const parts = request.split(value);
  return parts.slice(1).some((after, index) => !/[\w/.-]$/.test(parts[index] ?? "") && !/^([\w/-]|\.\w)/.test(after));
}

/** Close enough to tell `entities` from `relations`, and `staged` from `unstaged`. */
export function stemsOf(text: string): string[] {
  return wordsOf(text).map((word) => word.replace(/(?<=\p{L}{3})(ies|ing|ed|es|e|(?<!s)s|y)$/u, ""));
}

function shareIn(request: string, text: string): number {
  const said = new Set(stemsOf(request));
  const wanted = stemsOf(text);
  return wanted.length === 0
    ? Number(request.includes(text))
    : wanted.filter((stem) => said.has(stem)).length / wanted.length;
}
