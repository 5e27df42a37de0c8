import { scaleLinear } from "d3-scale";
import { whole } from "../../../base/figures.js";
import { TOKEN_PARTS } from "../../../episode/score/episode.js";
import type { Arm } from "../types.js";
import { element, PLOT_WIDTH, plot, ROW_HEIGHT, roomFor, shortLabel, TOP, text, xAxis } from "./svg.js";

/** From Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLOURS = {
  instructions: "#999999",
  definitions: "#0072b2",
  results: "#e69f00",
  history: "#009e73",
  output: "#cc79a7",
};

export function tokenPartsPlot(arms: Arm[]): string {
  const bars = arms.flatMap(({ toolset, tokens }) => (tokens ? [{ label: shortLabel(toolset), tokens }] : []));
  if (bars.length === 0) return "";
  const left = roomFor(bars.map(({ label }) => label));
  const largest = Math.max(10, ...bars.map(({ tokens }) => tokens.total));
  const x = scaleLinear([0, largest], [left, PLOT_WIDTH - 72]).nice(5);
  const bottom = TOP + ROW_HEIGHT * bars.length + 8;
  const ticks = x.ticks(5).map((value) => ({ x: x(value), label: whole(value) }));
  const estimated = bars.some(({ tokens }) => tokens.splitEstimated) ? " (the parts are estimated)" : "";
  const marks = xAxis(ticks, bottom, `tokens an episode${estimated}`);
  let legend = PLOT_WIDTH - 540;
  for (const part of TOKEN_PARTS) {
    marks.push(element("rect", { x: legend, y: 13, width: 11, height: 11, fill: COLOURS[part] }));
    marks.push(text(legend + 16, 18, part, { class: "note" }));
    legend += roomFor([part]) + 6;
  }
  for (const [index, { label, tokens }] of bars.entries()) {
    const y = TOP + 4 + ROW_HEIGHT * (index + 0.5);
    let start = 0;
    for (const part of TOKEN_PARTS) {
      const box = { x: x(start), y: y - 9, width: x(tokens[part]) - x(0), height: 18, fill: COLOURS[part] };
      marks.push(element("rect", box, element("title", {}, `${part}: ${whole(tokens[part])}`)));
      start += tokens[part];
    }
    marks.push(text(16, y, label), text(x(start) + 8, y, `${tokens.totalEstimated ? "≈" : ""}${whole(tokens.total)}`));
  }
  return plot("Tokens by part", bottom, marks);
}
