import { z } from "zod";
import { probabilityOf } from "./branch.js";
import type { Prober, ReplyReader } from "./types.js";
import { openReplyTree, type TreeRequest } from "./walk.js";

const WALK = { tolerance: 0.005, budget: 40 };

const multipleChoice = z.object({ enum: z.array(z.string()) });

/** Reads which of these a JSON string names, as soon as only one is left. The closing quote tells a name from a longer one. */
export function nameReader<T extends { name: string }>(items: T[]): (written: string) => T | undefined {
  const named = items.map((item) => ({ item, name: JSON.stringify(item.name) }));
  return (written) => {
    const left = named.filter(({ name }) => name.startsWith(written) || written.startsWith(name));
    return left.every(({ name }) => name === left[0]?.name) ? left[0]?.item : undefined;
  };
}

/** How likely a reply is to give each option of its schema's first property, an enum. What is missing from 1 was not explored. */
export async function weighOptions(
  prober: Pick<Prober, "read" | "exact" | "temperature">,
  request: Omit<TreeRequest, "opening">,
): Promise<{ odds: Record<string, number>; cost: ReplyReader["cost"] }> {
  const [key, property] = Object.entries(request.schema.properties ?? {})[0] ?? [];
  const options = multipleChoice.parse(property).enum.map((name) => ({ name }));
  const optionNamed = nameReader(options);
  const opening = `{${JSON.stringify(key)}: "`;
  const tree = await openReplyTree(prober, { ...request, opening });
  const answers = await tree.walk([tree.root], {
    ...WALK,
    settle: (text) => optionNamed(text.slice(opening.length - 1)),
  });
  const odds = options.map((option) => [
    option.name,
    probabilityOf(answers.filter(({ outcome }) => outcome === option)),
  ]);
  return { odds: Object.fromEntries(odds), cost: tree.cost };
}
