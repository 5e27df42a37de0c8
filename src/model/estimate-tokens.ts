/** Prompts repeat their earlier turns at every step, and their definitions in every episode. */
const counts = new Map<string, number>();
const MAX_REMEMBERED = 500;
const MAX_REMEMBERED_LENGTH = 100_000;

let tokenizer: typeof import("./tokenizer.js") | undefined;

/** Stands in wherever no model's own count is at hand. The vocabulary loads on first use. */
export async function estimateTokens(text: string): Promise<number> {
  tokenizer ??= await import("./tokenizer.js");
  const count = counts.get(text) ?? tokenizer.countGenericTokens(text);
  if (counts.size >= MAX_REMEMBERED) counts.clear();
  if (text.length <= MAX_REMEMBERED_LENGTH) counts.set(text, count);
  return count;
}
