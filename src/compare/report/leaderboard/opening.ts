import { countRange, plural } from "../../../base/figures.js";
import { markdownTable, markdownText } from "../markdown.js";
import { overviewTable } from "../overview.js";
import { whatWasFound } from "../sentences.js";
import type { Board } from "./boards.js";

export const OPENING_KEY =
  "Each row is the same model with other tools, and an episode is one try at one scenario. A word in brackets is a verdict against the base. Where there is none, the difference is not clear.";

/** What a visitor sees first of a model: one small table, and one sentence. */
export function openingBlocks({ kind, scenarios, againstBase: part }: Board, label: string): string[] {
  const counts = part.arms.map(({ episodes }) => episodes);
  const episodes = countRange(counts, "episode");
  return [
    `## ${markdownText(part.model.name)}`,
    markdownTable(overviewTable(part)),
    `**${markdownText(whatWasFound(part).headline)}** Each tool set ran ${episodes} on ${plural(scenarios.length, kind)}${label}.`,
  ];
}
