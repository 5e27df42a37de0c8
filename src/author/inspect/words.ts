import { wordsOf } from "../../base/words.js";

const SYNONYMS = new Map([
  ["fetch", "get"],
  ["retrieve", "get"],
  ["read", "get"],
  ["show", "get"],
  ["find", "search"],
  ["query", "search"],
  ["lookup", "search"],
  ["remove", "delete"],
  ["add", "create"],
  ["edit", "update"],
  ["modify", "update"],
]);

/** Equal for names that differ only in style, word order, a plural or a verb's synonym. */
export function gistOf(name: string): string {
  return wordsOf(name)
    .map((word) => SYNONYMS.get(word) ?? word.replace(/ies$/, "y").replace(/(?<!s)s$/, ""))
    .sort()
    .join(" ");
}
