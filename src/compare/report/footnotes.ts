import { plural } from "../../base/figures.js";
import { ALPHA, CLUSTERS_FOR_GENERAL_SCOPE, nearlyEqual } from "../../base/stats/sample.js";
import { pText, valueText } from "./figures.js";
import { METRICS } from "./metrics.js";
import { overflowWarning } from "./overflow.js";
import { showsDifference, whatWouldTell } from "./sentences.js";
import type { Arm, Comparison, ModelPart } from "./types.js";

/** Each function notes its footnote, once, and returns the mark for the table. */
export interface Footnotes {
  list: { mark: string; text: string }[];
  estimate(): string;
  noDifference(): string;
  /** Empty unless the arm's token figures leave out prompts that did not fit. */
  understated(arm: Arm): string;
  marksFor(comparison: Comparison): string[];
}

export function footnotes(part: ModelPart): Footnotes {
  const list: Footnotes["list"] = [];
  let numbered = 0;
  const note = (text: string, symbol?: string): string => {
    const known = list.find((each) => each.text === text);
    if (known) return known.mark;
    const mark = symbol ?? superscript(++numbered);
    // The symbols stand before the numbers.
    list.splice(symbol ? list.length - numbered : list.length, 0, { mark, text });
    return mark;
  };
  return {
    list,
    estimate: () => note("An estimate, not a count by the model's own tokenizer.", "≈"),
    noDifference: () => note("No difference was shown, which does not mean that there is none.", "~"),
    understated(arm) {
      const warning = overflowWarning(arm);
      return warning === undefined ? "" : note(warning);
    },
    marksFor: (comparison) => caveats(comparison, part).map((text) => note(text)),
  };
}

function superscript(number: number): string {
  return String(number).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹".charAt(Number(digit)));
}

function caveats(comparison: Comparison, part: ModelPart): string[] {
  const { metric, scope, p, adjustedP, reason } = comparison;
  const found = [unevenWeights(comparison, part)];
  const family = part.comparisons.filter((each) => each.metric === "solved");
  // The first row's scope goes for the rows below it, unless theirs is narrower.
  const first = part.comparisons.find(
    (each) => each.head === comparison.head && !(part.script && !METRICS[each.metric].estimatedIf),
  );
  if (scope === "suite" && !comparison.constant && (comparison === first || first?.scope === "general")) {
    found.push(
      `Holds on these scenarios only: to speak of others takes ${CLUSTERS_FOR_GENERAL_SCOPE} different ${clusterPlural(part)}.`,
    );
  }
  if (metric === "solved") {
    if (p < ALPHA && adjustedP >= ALPHA) {
      found.push(
        `Alone it has ${pText(p)}. The p shown allows for ${family.length} comparisons, and the interval does not.`,
      );
    }
    // With one comparison the closing sentence says this.
    if (reason && family.length > 1) found.push(`Unclear: ${whatWouldTell(comparison, part)}.`);
    if (reason !== "errors" && comparison.errorPairs) {
      found.push(`${plural(comparison.errorPairs, "pair")} lost to errors could not change this verdict.`);
    }
  }
  return found.filter((text) => text !== undefined);
}

function clusterPlural({ model }: ModelPart): string {
  return model.cluster.replace(/cause|scenario/g, "$&s");
}

/** Explains a difference that is not the gap between the two figures beside it. */
function unevenWeights(comparison: Comparison, { arms, model }: ModelPart): string | undefined {
  const { metric, scope, base, head, baseValue, headValue, difference, low, high } = comparison;
  const shown = (toolset: string, onPairs: number): number => {
    const arm = arms.find((candidate) => candidate.toolset === toolset);
    const figure = arm && METRICS[metric].ofArm(arm);
    return typeof figure === "number" ? figure : (figure?.value ?? onPairs);
  };
  const [shownBase, shownHead] = [shown(base, baseValue), shown(head, headValue)];
  if (nearlyEqual(shownBase, baseValue) && nearlyEqual(shownHead, headValue)) return undefined;
  const weights = scope === "general" ? `, with each ${model.cluster} weighing the same` : "";
  const how = `The figures are plain means, and the difference is over the pairs that have both${weights}.`;
  const gap = shownHead - shownBase;
  // One footnote serves many rows, unless the figures would tell a reader something else than the difference does.
  const misleads = gap < low || gap > high || (showsDifference(comparison) && gap * difference <= 0);
  if (!misleads && (metric !== "solved" || arms.length > 2)) return how;
  const verb = metric === "solved" ? "solves" : "has";
  return `${how} Counted so, ${base} ${verb} ${valueText(metric, baseValue)} and ${head} ${valueText(metric, headValue)}.`;
}
