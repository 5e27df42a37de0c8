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

export function wordSet(words: string): Set<string> {
  return new Set(words.split(" "));
}

/** Equal for a word, its plural and a verb's synonyms. */
export function stemOf(word: string): string {
  const singular = word.replace(/ies$/, "y").replace(/(?<!s)s$/, "");
  return SYNONYMS.get(singular) ?? singular;
}

/** Equal for names that differ only in style, word order, a plural or a verb's synonym. */
export function gistOf(name: string): string {
  const stems = wordsOf(name).map(stemOf);
  // The order of "csv_to_json" is its meaning.
  return (stems.includes("to") ? stems : stems.sort()).join(" ");
}
