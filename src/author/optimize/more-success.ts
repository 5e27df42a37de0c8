import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { meanChange, pairUp } from "../../compare/probe/bounds.js";
import { SMALLEST_LOSS, shareOf } from "../../compare/probe/moves.js";
import type { Probe } from "../../episode/probe/record.js";
import type { Measure } from "../../run/probe/settings.js";
import { type Design, type Edit, tokensOf } from "./design.js";
import { TOOL_MARGIN } from "./fewer-tokens.js";
import type { Meter } from "./meter.js";
import type { Judge, Search } from "./search.js";

/** In requests' worth of probability. */
const LEAST_CONFUSION = 0.15;
const TOOLS_A_ROUND = 6;
const ATTEMPTS_A_TOOL = 3;
const TRIALS_A_ROUND = 2;
/** About the most that asking for one edit takes. */
const DRAFT_TOKENS = 600;

/** The most that the tasks which need no tool may lose, for this gain on all tasks. A boast shows there first. */
export function noCallMargin(gain: number): number {
  return Math.max(0.05, gain / 2);
}

export interface Improvements {
  /** Those that may be edited, by the server's own names. */
  tools: string[];
  maxTokens: number;
  onTooLarge?(tool: string, maxTokens: number): void;
  /** An edit for one tool, from the search tasks' probes. `round` holds those that will be tried with it. */
  propose(
    tool: string,
    state: { design: Design; probes: Probe[]; round: Edit[]; attempt: number },
  ): Promise<Edit | undefined>;
}

export async function searchMoreSuccess(search: Search, meter: Meter, edits: Improvements): Promise<void> {
  await search.adopt([]);
  const attempts = new Map<string, number>();
  // Order alone can cost a tool more than any wording, so only a confusion that holds in both is worked on.
  const reversed = await meter.measure(search.best.design, "search", "reversed");
  for (;;) {
    const { design, probes } = search.best;
    const weight = (tool: string): number => Math.min(confusionOf(tool, probes), confusionOf(tool, reversed));
    const confused = edits.tools
      .filter((tool) => weight(tool) >= LEAST_CONFUSION && (attempts.get(tool) ?? 0) < ATTEMPTS_A_TOOL)
      .sort((a, b) => (attempts.get(a) ?? 0) - (attempts.get(b) ?? 0) || weight(b) - weight(a));
    const round: Edit[] = [];
    let edited = design;
    for (const tool of confused.slice(0, TOOLS_A_ROUND)) {
      if (!search.affords(edited, DRAFT_TOKENS)) break;
      const attempt = attempts.get(tool) ?? 0;
      attempts.set(tool, attempt + 1);
      const edit = await edits.propose(tool, { design, probes, round, attempt });
      if (edit === undefined) continue;
      if (tokensOf(edit.apply(edited)) > Math.max(edits.maxTokens, tokensOf(edited))) {
        edits.onTooLarge?.(tool, edits.maxTokens);
        continue;
      }
      round.push(edit);
      edited = edit.apply(edited);
    }
    await search.select(round, better(meter.by, edits.tools), TRIALS_A_ROUND);
    if (confused.length === 0 || search.stopped) return;
  }
}

/** The probability that the tool misses on its own requests, and that it takes on others. */
function confusionOf(tool: string, probes: Probe[]): number {
  return sum(probes.map((probe) => (probe.acceptable.includes(tool) ? 1 - probe.choice.high : shareOf(probe, tool))));
}

/** On the whole catalogue, so that no tool wins by taking the requests of others. */
function better(by: Measure, tools: string[]): Judge {
  return (trial, best) => {
    const pairs = pairUp(best, trial);
    const gain = meanChange(pairs, by).value;
    const hasVictim = [...groupBy(pairs, ({ base }) => JSON.stringify(base.acceptable)).values()].some(
      (own) =>
        -meanChange(own, by).value >
        (own[0].base.acceptable.length > 0 ? Math.max(TOOL_MARGIN, gain) : noCallMargin(gain)),
    );
    if (gain >= SMALLEST_LOSS && !hasVictim) return undefined;
    return tools.filter((tool) => confusionOf(tool, trial) >= confusionOf(tool, best)).map((tool) => [tool]);
  };
}
