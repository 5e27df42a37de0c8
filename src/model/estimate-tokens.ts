import { countGenericTokens } from "./tokenizer.js";

/** Prompts repeat their earlier turns at every step, and their definitions in every episode. */
const counts = new Map<string, number>();
const MAX_REMEMBERED = 500;
const MAX_REMEMBERED_LENGTH = 100_000;

/** Stands in wherever no model's own count is at hand. */
export function estimateTokens(text: string): number {
  const count = counts.get(text) ?? countGenericTokens(text);
  if (counts.size >= MAX_REMEMBERED) counts.clear();
  if (text.length <= MAX_REMEMBERED_LENGTH) counts.set(text, count);
  return count;
}
