import { whole } from "../../../base/figures.js";
import { TOKEN_PARTS } from "../../../episode/score/episode.js";
import type { Arm } from "../types.js";
import { stackedBars } from "./bars.js";

/** From Okabe and Ito's palette, which colour-blind readers can tell apart. */
const FILLS = {
  instructions: "#b4b9bf",
  definitions: "#0072b2",
  results: "#e69f00",
  history: "#56b4e9",
  output: "#cc79a7",
};

export function tokenPartsPlot(arms: Arm[]): string {
  const counted = arms.flatMap(({ toolset, tokens }) => (tokens ? [{ toolset, tokens }] : []));
  const bars = counted.map(({ toolset, tokens }) => ({
    label: toolset,
    total: `${tokens.totalEstimated ? "≈" : ""}${whole(tokens.total)}`,
    values: TOKEN_PARTS.map((part) => tokens[part]),
  }));
  const estimated = counted.some(({ tokens }) => tokens.splitEstimated) ? " The parts are estimated." : "";
  return stackedBars(bars, {
    title: "Tokens by part",
    note: `In an average episode, over all of its steps.${estimated}`,
    parts: TOKEN_PARTS.map((name) => ({ name, fill: FILLS[name], dark: name === "definitions" })),
    longest: Math.max(10, ...counted.map(({ tokens }) => tokens.total)),
    format: whole,
  });
}
