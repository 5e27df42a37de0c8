import { percent, plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { countOffer, type OfferTokens } from "../../model/definition-tokens.js";
import { countGenericTokens } from "../../model/tokenizer.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { type Finding, note, sharedBy } from "./finding.js";
import { textsUnder, withoutGenerated, withoutUnusedDefinitions } from "./lean-schema.js";

/** A smaller saving is not worth a reader's time. */
const LEAST_SAVING = { tokens: 100, share: 0.05 };
const CROWDED_SHARE = 0.75;
const LONG_DESCRIPTION = 250;
const LEAST_REPEATED_WORDS = 6;
const QUOTED_LENGTH = 50;

interface Saving {
  tool: string;
  tokens: number;
}

/** Each saving is counted after those before it, so that no token of an unused definition counts twice. */
export function tokenFindings(tools: OfferedTool[], counts: OfferTokens): Finding[] {
  const used = tools.map((tool) => ({ ...tool, inputSchema: withoutUnusedDefinitions(tool.inputSchema) }));
  const generated = new Set<string>();
  const lean = used.map((tool) => ({ ...tool, inputSchema: withoutGenerated(tool.inputSchema, generated) }));
  const [usedCounts, leanCounts] = [countOffer({ tools: used }), countOffer({ tools: lean })];
  const unused = savingsBetween(counts, usedCounts);
  const idle = unused.filter(
    ({ tokens }, index) => tokens > 0 && textsUnder("$ref", used[index]?.inputSchema).length === 0,
  );
  const amountOf = (savings: Saving[]): string =>
    `${whole(total(savings))} tokens (${percent(total(savings) / counts.tokens)})`;
  const mixed = idle.length > 0 && total(idle) < total(unused);
  const wholly = mixed ? `, ${amountOf(idle)} in ${plural(idle.length, "tool")} that could drop them all` : "";
  const repeats = repeatsIn(lean);
  const long = counts.tools
    .filter(({ parts }) => parts.description > LONG_DESCRIPTION)
    .map(({ name, parts }) => ({ tool: name, tokens: parts.description - LONG_DESCRIPTION }));

  const finding = (rule: Finding["rule"], savings: Saving[], say: (amount: string) => string): Finding[] => {
    const tokens = total(savings);
    const share = tokens / counts.tokens;
    const worthIt = tokens >= LEAST_SAVING.tokens && share >= LEAST_SAVING.share;
    const severity = share >= 0.25 ? "high" : share >= 0.1 ? "medium" : "low";
    const names = savings
      .filter((each) => each.tokens > 0)
      .sort((a, b) => b.tokens - a.tokens)
      .map(({ tool }) => tool);
    const notes = note(worthIt, rule, severity, say(amountOf(savings)));
    return sharedBy(names, notes).map((each) => ({ ...each, tokens }));
  };
  return [
    ...finding(
      "unused_definitions",
      unused,
      (amount) => `${amount} are $defs that no argument refers to${wholly}. Give each tool only those that it uses.`,
    ),
    ...finding(
      "generated_keywords",
      savingsBetween(usedCounts, leanCounts),
      (amount) => `${amount} are keywords that tell a model nothing: ${[...generated].join(", ")}. Leave them out.`,
    ),
    ...finding(
      "repeated_text",
      repeats.savings,
      (amount) =>
        `${amount} repeat earlier sentences, above all ${repeats.costliest}. Shorten them, or say them once in the server's instructions.`,
    ),
    ...finding(
      "long_descriptions",
      long,
      (amount) =>
        `Cutting ${plural(long.length, "description")} to ${LONG_DESCRIPTION} tokens would save ${amount}. A gate can tell whether a model misses the rest.`,
    ),
  ];
}

function total(savings: Saving[]): number {
  return savings.reduce((sum, { tokens }) => sum + tokens, 0);
}

function savingsBetween(before: OfferTokens, after: OfferTokens): Saving[] {
  return before.tools.map(({ name, tokens }, index) => ({
    tool: name,
    tokens: tokens - (after.tools[index]?.tokens ?? tokens),
  }));
}

export function overflow({ tokens, tools }: OfferTokens, contextSize: number): Finding[] {
  const context = `a context of ${whole(contextSize)}`;
  const fits = tokens < contextSize;
  const cause = fits ? `leave only ${whole(contextSize - tokens)} of ${context} for the task` : `do not fit ${context}`;
  const message = `The definitions take ${whole(tokens)} tokens, and ${cause}. Offer fewer tools or shorter ones, or tell users how large a context they need.`;
  return sharedBy(
    tools.toSorted((a, b) => b.tokens - a.tokens).map(({ name }) => name),
    note(tokens >= contextSize * CROWDED_SHARE, "context_overflow", fits ? "medium" : "high", message),
  );
}

function repeatsIn(tools: OfferedTool[]): { savings: Saving[]; costliest: string } {
  const sentences = tools.flatMap(({ name, description = "", inputSchema }) =>
    [description, ...textsUnder("description", inputSchema)]
      .flatMap((text) => text.split(/\n|(?<=[.!?]) +(?=\p{Lu})/u))
      .map((sentence) => ({ tool: name, sentence: sentence.trim() }))
      .filter(({ sentence }) => sentence.split(" ").length >= LEAST_REPEATED_WORDS),
  );
  const repeats = [...groupBy(sentences, ({ sentence }) => sentence)]
    .filter(([, uses]) => uses.length > 1)
    .map(([sentence, [, ...again]]) => ({ sentence, again, tokens: countGenericTokens(sentence) }))
    .sort((a, b) => b.tokens * b.again.length - a.tokens * a.again.length);
  const savings = repeats.flatMap(({ again, tokens }) => again.map(({ tool }) => ({ tool, tokens })));
  const { sentence = "", again = [] } = repeats[0] ?? {};
  const letters = [...sentence];
  const quote = letters.length > QUOTED_LENGTH ? `${letters.slice(0, QUOTED_LENGTH).join("")}…` : sentence;
  return { savings, costliest: `"${quote}" (${again.length + 1} times)` };
}
