import { percent, plural } from "../../../base/figures.js";
import { sum } from "../../../base/stats/sample.js";
import { STAGES, stageNames } from "../losses.js";
import type { Arm } from "../types.js";
import { stackedBars } from "./bars.js";

/** The earlier the loss, the darker. */
const FILLS = { solved: "#1f6feb", answer: "#f6d587", evidence: "#ee9448", firstCall: "#b3362b" };

/** Those that got furthest stand to the left, so the first two parts together are the episodes that reached the evidence. */
export function lossesPlot(arms: Arm[], model: string): string {
  const stages = STAGES.toReversed();
  const names = stageNames(arms);
  const bars = arms
    .filter(({ episodes }) => episodes > 0)
    .map(({ toolset, episodes, lost }) => {
      const losses = stages.map((stage) => lost[stage]);
      const values = [episodes - sum(losses), ...losses].map((count) => count / episodes);
      return { label: toolset, total: plural(episodes, "episode"), values };
    });
  return stackedBars(bars, {
    title: "Where episodes are lost",
    note: model,
    parts: [
      { name: "solved", fill: FILLS.solved, dark: true },
      ...stages.map((stage) => ({ name: `lost ${names[stage]}`, fill: FILLS[stage], dark: stage === "firstCall" })),
    ],
    longest: 1,
    format: percent,
  });
}
