import { wordsOf } from "../../../base/words.js";

/** A writer gives a name as words, or in a style of its own. */
export function spelledLike(name: string, others: string[]): string {
  const words = wordsOf(name);
  const count = (pattern: RegExp): number => others.filter((other) => pattern.test(other)).length;
  const [snake, kebab, camel] = [count(/_/), count(/-/), count(/^[a-z]+[A-Z][a-zA-Z\d]*$/)];
  if (camel > Math.max(snake, kebab)) {
    return words.map((word, index) => (index === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1))).join("");
  }
  return words.join(kebab > snake ? "-" : "_");
}
