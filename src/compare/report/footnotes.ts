import { plural } from "../../base/figures.js";
import { CLUSTERS_FOR_GENERAL_SCOPE, nearlyEqual } from "../../base/stats/sample.js";
import { NEGLIGIBLE, verdictOf } from "../../base/stats/verdict.js";
import { sidesShown, valueText } from "./figures.js";
import { METRICS } from "./metrics.js";
import { overflowWarning } from "./overflow.js";
import { whatWouldTell } from "./sentences.js";
import type { Arm, Comparison, ModelPart } from "./types.js";

/** Each function notes its footnote, once, and returns the mark for the table. */
export interface Footnotes {
  list: { mark: string; text: string }[];
  estimate(): string;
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
    understated(arm) {
      const warning = overflowWarning(arm);
      return warning === undefined ? "" : note(warning);
    },
    marksFor(comparison) {
      const marks = caveats(comparison, part).map((text) => note(text));
      return list.map(({ mark }) => mark).filter((mark) => marks.includes(mark));
    },
  };
}

function superscript(number: number): string {
  return String(number).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹".charAt(Number(digit)));
}

function caveats(comparison: Comparison, part: ModelPart): string[] {
  const { basis, errorPairs } = comparison;
  const harmless = errorPairs && basis && basis.reason !== "errors";
  return [
    unevenWeights(comparison, part),
    narrowScope(comparison, part),
    lostToCorrection(comparison, part),
    whyUnclear(comparison, part),
    harmless ? `${plural(errorPairs, "pair")} lost to errors could not change this verdict.` : undefined,
  ].filter((text) => text !== undefined);
}

/** The first row's scope goes for the rows below it, unless theirs is narrower. */
function narrowScope(comparison: Comparison, { comparisons, script, model }: ModelPart): string | undefined {
  const first = comparisons.find(
    (each) => each.head === comparison.head && !(script && !METRICS[each.metric].estimatedIf),
  );
  if (comparison.scope === "general" || comparison.constant) return undefined;
  if (comparison !== first) {
    return first?.scope === "general" ? "Holds on these scenarios only, as few of them have such pairs." : undefined;
  }
  const least = CLUSTERS_FOR_GENERAL_SCOPE;
  const more =
    model.cluster === "cause" ? `add scenarios of at least ${least} causes` : `use at least ${least} scenarios`;
  return `Holds on these scenarios only: ${more} to generalise.`;
}

/** Where the interval in the table looks decisive, and the verdict is not. */
function lostToCorrection(comparison: Comparison, { familySize }: ModelPart): string | undefined {
  const { metric, basis, constant, baseValue } = comparison;
  const alone = verdictOf(comparison, metric === "tokens" ? NEGLIGIBLE * baseValue : NEGLIGIBLE);
  if (basis?.reason !== "not_significant" || alone === "unclear") return undefined;
  if (constant) return "Exact on these pairs, but they are too few to rule out a rare, costly detour.";
  const allowed = `once ${plural(familySize, "comparison")} ${familySize === 1 ? "is" : "are"} allowed for`;
  return alone === "negligible"
    ? `Could still be 5 ${metric === "tokens" ? "percent" : "points"} or more ${allowed}.`
    : `Not significant ${allowed}.`;
}

function whyUnclear(comparison: Comparison, part: ModelPart): string | undefined {
  const { metric, finding, basis } = comparison;
  if (finding !== "unclear") return undefined;
  const isLeading = metric === (part.primary ?? "solved");
  // With one comparison, the opening sentences say this of the leading metric.
  const needed = isLeading ? part.arms.length > 2 : basis?.reason !== "not_significant";
  return needed ? `No clear difference: ${whatWouldTell(comparison, part)}.` : undefined;
}

/** Explains a difference that is not the gap between the two figures beside it. */
function unevenWeights(comparison: Comparison, { arms, model }: ModelPart): string | undefined {
  const { metric, scope, base, head, baseValue, headValue } = comparison;
  const shown = sidesShown(comparison, arms);
  if (nearlyEqual(shown.base, baseValue) && nearlyEqual(shown.head, headValue)) return undefined;
  const weights = scope === "general" ? `, with each ${model.cluster} weighing the same` : "";
  const how = `The figures are plain means, and the difference is over the pairs that have both${weights}.`;
  // One footnote serves many rows, unless the figures would tell a reader something else than the difference does.
  if (!shown.misleads && (metric !== "solved" || arms.length > 2)) return how;
  const verb = metric === "solved" ? "solves" : "has";
  return `${how} Counted so, ${base} ${verb} ${valueText(metric, baseValue)} and ${head} ${valueText(metric, headValue)}.`;
}
