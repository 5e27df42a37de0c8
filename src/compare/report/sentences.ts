import { listed, percent, plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { JUDGED_METRICS, type JudgedMetric } from "../../run/primary.js";
import { points, sidesInWords } from "./figures.js";
import type { Comparison, ModelPart } from "./types.js";

/** What a report opens with. The headline is one sentence. */
export interface Found {
  headline: string;
  details: string[];
}

type Judged = Comparison & { metric: JudgedMetric };

export const METRIC_NOUNS: Record<JudgedMetric, string> = {
  solved: "episodes solved",
  evidence: "evidence reached",
  correctCalls: "correct calls",
  tokens: "tokens",
};

const NOTHING_FITS =
  "No first prompt fitted the context, so the model was never asked: raise --context-size, or shorten the definitions.";

function isDifference({ finding }: Comparison): boolean {
  return finding === "better" || finding === "worse";
}

/** It claims nothing that a verdict does not. */
export function whatWasFound(part: ModelPart): Found {
  const judged = inOrderOfImportance(part);
  const [leading] = judged;
  if (part.script) return { headline: scriptSentence(judged, part), details: [] };
  if (leading === undefined || part.arms.every((arm) => arm.neverAsked === arm.episodes)) {
    return { headline: whyNoVerdict(part), details: wasteCaveat(part) };
  }
  const onLeading = judged.filter(({ metric }) => metric === leading.metric);
  const [headline, ...others] = [
    ...byHead(judged.filter(isDifference)).map((found, index) => differenceSentence(found, part, index === 0)),
    ...byHead(judged.filter(({ finding }) => finding === "negligible")).map((found) => negligibleSentence(found, part)),
  ];
  if (headline === undefined) return { headline: nothingClear(onLeading, part), details: wasteCaveat(part) };
  return { headline, details: [...others, ...stillOpen(onLeading, part), ...wasteCaveat(part)] };
}

/** The primary metric first, and within a metric the largest difference. */
function inOrderOfImportance({ comparisons, primary }: ModelPart): Judged[] {
  const rank = ({ metric }: Judged): number => (metric === primary ? -1 : JUDGED_METRICS.indexOf(metric));
  return comparisons
    .filter((comparison): comparison is Judged => comparison.finding !== undefined)
    .sort((a, b) => rank(a) - rank(b) || Math.abs(b.difference) - Math.abs(a.difference));
}

function byHead(comparisons: Judged[]): [Judged, ...Judged[]][] {
  return [...groupBy(comparisons, ({ head }) => head).values()];
}

function whyNoVerdict({ model, arms }: ModelPart): string {
  if (arms.every((arm) => arm.episodes === 0)) return "No episode has a score yet, so there is nothing to compare.";
  if (arms.every((arm) => arm.neverAsked === arm.episodes)) return NOTHING_FITS;
  const [only, second] = arms;
  if (only === undefined || second) {
    return `No other tool set has finished a pair with ${model.base}, so there is no verdict.`;
  }
  const solved = `${whole(sum(only.scenarios.map((each) => each.solved)))} of ${plural(only.episodes, "episode")}`;
  return `${only.toolset} solves ${solved}, and there is nothing to compare it with: add a second tool set.`;
}

function scriptSentence(judged: Judged[], part: ModelPart): string {
  const costs = judged.filter(isDifference).map((tokens) => `${tokens.head} ${clause(tokens, part)}`);
  const cost = costs.length === 0 ? "" : `, but on its route ${listed(costs)} than ${part.model.base}`;
  return `${part.model.name} is a script, not a model, so there is no winner${cost}.`;
}

/** Only `solved` makes a tool set better or worse as a whole. The headline names the base and the scope for the rest. */
function differenceSentence(found: [Judged, ...Judged[]], part: ModelPart, isHeadline: boolean): string {
  const [{ base, head }] = found;
  const clauses = listed(found.map((comparison) => clause(comparison, part)));
  const overall = found.find(({ metric }) => metric === "solved")?.finding;
  const where = scopeText(part.comparisons.filter(isDifference), part);
  if (overall) return `${head} is ${overall} than ${base}${isHeadline ? ` ${where}` : ""}: it ${clauses}.`;
  return `${isHeadline ? `Compared with ${base} ${where}, ` : ""}${head} ${clauses}.`;
}

function clause(comparison: Judged, part: ModelPart): string {
  const { metric, base, head, difference, baseValue } = comparison;
  const more = difference > 0;
  if (metric === "tokens") {
    const estimated = part.arms.some((arm) => [base, head].includes(arm.toolset) && arm.tokens?.totalEstimated);
    const share = baseValue === 0 ? "" : `${estimated ? "about " : ""}${percent(Math.abs(difference) / baseValue)} `;
    return `uses ${share}${more ? "more" : "fewer"} tokens`;
  }
  const does = {
    solved: `solves ${more ? "more" : "fewer"} episodes`,
    evidence: `reaches the evidence ${more ? "more" : "less"} often`,
    correctCalls: `gets its calls right ${more ? "more" : "less"} often`,
  }[metric];
  const sides = sidesInWords(comparison, part.arms);
  return `${does} (${percent(sides.head)} against ${percent(sides.base)})`;
}

function negligibleSentence(found: [Judged, ...Judged[]], part: ModelPart): string {
  const [{ base, head }] = found;
  const rates = found.filter(({ metric }) => metric !== "tokens").map(({ metric }) => METRIC_NOUNS[metric]);
  const bounds = [
    ...(rates.length > 0 ? [`under 5 points in ${listed(rates)}`] : []),
    ...(rates.length < found.length ? ["under 5% in tokens"] : []),
  ];
  return `${head} differs from ${base} by ${bounds.join(", and by ")}, which is negligible, ${scopeText(found, part)}.`;
}

function nothingClear(onLeading: Judged[], part: ModelPart): string {
  const [only] = onLeading.length === 1 ? onLeading : [];
  const between = `No clear difference between ${part.model.base} and ${only?.head ?? "any other tool set"}`;
  return `${between} ${scopeText(onLeading, part)}${only ? `: ${whatWouldTell(only, part, ` in ${METRIC_NOUNS[only.metric]}`)}` : ""}.`;
}

/** With several tool sets, the table's footnotes say what would settle each. */
function stillOpen(onLeading: Judged[], part: ModelPart): string[] {
  const open = onLeading.filter(({ finding }) => finding === "unclear");
  const [first] = open;
  if (first === undefined) return [];
  const none = `No clear difference in ${METRIC_NOUNS[first.metric]}`;
  if (onLeading.length === 1) return [`${none}: ${whatWouldTell(first, part)}.`];
  const heads = open.length === onLeading.length ? "any tool set" : listed(open.map(({ head }) => head));
  return [`${none} for ${heads}.`];
}

function scopeText(comparisons: Comparison[], { model }: ModelPart): string {
  if (comparisons.some((comparison) => comparison.scope === "suite")) return "on these scenarios";
  return `on ${model.cluster === "cause" ? "incidents" : "scenarios"} like these`;
}

/** "Solved" says only that the expected calls were made. */
function wasteCaveat({ arms }: ModelPart): string[] {
  const solved = sum(arms.flatMap(({ scenarios }) => scenarios.map((scenario) => scenario.solved)));
  const clauses = (["toolErrors", "needlessCalls"] as const).flatMap((field) => {
    const count = sum(arms.map((arm) => arm[field].solved));
    const deed = field === "toolErrors" ? "got an error from a tool" : "made a needless call";
    return count > 0 ? [`${whole(count)} ${deed}`] : [];
  });
  return clauses.length === 0 ? [] : [`Of ${plural(solved, "solved episode")}, ${clauses.join(" and ")}.`];
}

/** For an unclear verdict: what the run could have found, and what to play next. */
export function whatWouldTell({ base, head, basis }: Comparison, part: ModelPart, inWhat = ""): string {
  const { model, arms, comparisons } = part;
  const sides = arms.filter((arm) => [base, head].includes(arm.toolset));
  if (basis?.reason === "errors") {
    const lost = comparisons.find((each) => each.head === head && each.errorPairs)?.errorPairs ?? 0;
    return `the ${plural(lost, "pair")} lost to errors could change the verdict, so repeat the run to fill them in`;
  }
  if (sides.some((arm) => arm.neverAsked > arm.episodes / 2)) {
    return "most first prompts did not fit the context, so raise --context-size";
  }
  if (basis?.reason === "overflow") return "one side overflowed the context more often, which understates its tokens";
  const unplayed = sum(sides.map((arm) => arm.unplayed));
  if (unplayed > 0) return `the run is unfinished, with ${plural(unplayed, "episode")} still to run`;
  const scenarios = model.cluster === "cause" ? "scenarios with other causes" : "scenarios";
  const help = {
    seeds: "more seeds would help",
    scenarios: `more ${scenarios} would help more than seeds`,
    either: "more seeds or more scenarios would help",
    easier_scenarios: "neither solved any, so easier scenarios or a stronger model would help",
    harder_scenarios: "both solved all, so harder scenarios would help",
  }[basis?.wouldHelp ?? "either"];
  if (basis?.detectable === undefined || basis.wouldHelp?.endsWith("_scenarios")) return help;
  const reach =
    basis.detectable && points(basis.detectable) !== points(1)
      ? `this run could only detect one of ${points(basis.detectable)} or more${inWhat}`
      : "this run is too small to detect one reliably";
  return `${reach}, and ${help}`;
}
