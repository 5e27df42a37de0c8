import { percent, plural, whole } from "../../base/figures.js";
import { sum } from "../../base/stats/sample.js";
import { differenceText, points } from "./figures.js";
import { overflowsMore } from "./overflow.js";
import type { Comparison, ModelPart } from "./types.js";

const listFormat = new Intl.ListFormat("en-GB");
const NOTHING_FITS =
  "No first prompt fitted the context, so the model was never asked: raise --context-size, or shorten the definitions.";

/** False where a table shows `~`. */
export function showsDifference({ metric, verdict, low, high }: Comparison): boolean {
  return metric === "solved" ? verdict !== "unclear" : low > 0 || high < 0;
}

/** The report's last line. It names a winner only when the test does. */
export function closingSentence(part: ModelPart): string {
  const { model, script, arms, comparisons } = part;
  const solved = comparisons.filter((comparison) => comparison.metric === "solved");
  const [only] = solved.length === 1 ? solved : [];
  if (script) {
    const tokens = only && tokenClause(only, part);
    const cost = tokens ? `, but on its route ${only.head} ${tokens} than ${only.base}` : "";
    return `${model.name} is a script, not a model, so there is no winner${cost}.`;
  }
  if (arms.every((arm) => arm.episodes === 0)) return "No episode has a score yet, so there is nothing to compare.";
  if (arms.every((arm) => arm.neverAsked === arm.episodes)) return NOTHING_FITS;
  if (arms.length === 1) return `Only ${model.base} was played, so there is nothing to compare: add a second tool set.`;
  if (solved.length === 0) return `No other tool set has finished a pair with ${model.base}, so there is no verdict.`;
  return only ? oneComparison(only, part) : manyComparisons(solved, part);
}

/** "Solved" says only that the expected calls were made. */
export function wasteCaveat({ arms }: ModelPart): string {
  const solved = sum(arms.flatMap(({ scenarios }) => scenarios.map((scenario) => scenario.solved)));
  const clauses = (["toolErrors", "needlessCalls"] as const).flatMap((field) => {
    const count = sum(arms.map((arm) => arm[field].solved));
    const deed = field === "toolErrors" ? "got an error from a tool" : "made a needless call";
    return count > 0 ? [`${whole(count)} ${deed}`] : [];
  });
  return clauses.length === 0 ? "" : ` Of ${plural(solved, "solved episode")}, ${clauses.join(" and ")}.`;
}

function oneComparison(comparison: Comparison, part: ModelPart): string {
  const { head, base, verdict, difference } = comparison;
  const tokens = tokenClause(comparison, part);
  const where = scopeText([comparison], part);
  if (verdict === "unclear") {
    const cost = tokens ? `, though ${head} ${tokens}` : "";
    return `There is no winner between ${base} and ${head} ${where}${cost}: ${whatWouldTell(comparison, part)}.`;
  }
  const gap = `${points(difference)} ${verdict === "better" ? "more" : "fewer"} ${differenceText(comparison).interval}`;
  return `${head} is ${verdict} than ${base} ${where}: it solves ${gap}${tokens ? ` and ${tokens}` : ""}.`;
}

function manyComparisons(solved: Comparison[], part: ModelPart): string {
  const clauses = (["better", "worse"] as const).flatMap((verdict) => {
    const heads = solved.filter((comparison) => comparison.verdict === verdict).map((comparison) => comparison.head);
    return heads.length === 0 ? [] : [`${listFormat.format(heads)} ${heads.length === 1 ? "is" : "are"} ${verdict}`];
  });
  const where = scopeText(solved, part);
  if (clauses.length === 0) return `No tool set was shown to be better or worse than ${part.model.base} ${where}.`;
  const unclear = solved.filter((comparison) => comparison.verdict === "unclear");
  if (unclear.length > 0)
    clauses.push(unclear.length === 1 ? `${unclear[0]?.head} is unclear` : `${whole(unclear.length)} are unclear`);
  return `Against ${part.model.base} ${where}, ${clauses.join("; ")}.`;
}

function scopeText(comparisons: Comparison[], { model }: ModelPart): string {
  if (comparisons.some((comparison) => comparison.scope === "suite")) return "on these scenarios";
  return `on ${model.cluster === "cause" ? "incidents" : "scenarios"} like these`;
}

function tokenClause({ head, base }: Comparison, { comparisons, arms }: ModelPart): string | undefined {
  const tokens = comparisons.find((comparison) => comparison.metric === "tokens" && comparison.head === head);
  if (tokens === undefined || !showsDifference(tokens) || tokens.baseValue === 0) return undefined;
  const [cheaper, dearer] = (tokens.difference < 0 ? [head, base] : [base, head]).map((toolset) =>
    arms.find((arm) => arm.toolset === toolset),
  );
  if (cheaper && dearer && overflowsMore(cheaper, dearer)) return undefined;
  const estimated = cheaper?.tokens?.totalEstimated || dearer?.tokens?.totalEstimated;
  const share = percent(Math.abs(tokens.difference) / tokens.baseValue);
  return `uses ${estimated ? "about " : ""}${share} ${tokens.difference < 0 ? "fewer" : "more"} tokens`;
}

/** For an unclear verdict: what the run could have found, and what to play next. */
export function whatWouldTell(
  { base, head, reason, errorPairs = 0, detectable, wouldHelp }: Comparison,
  { model, arms }: ModelPart,
): string {
  if (reason === "errors") {
    return `the ${plural(errorPairs, "pair")} lost to errors could change the verdict, so repeat the run to fill them in`;
  }
  if (arms.some((arm) => [base, head].includes(arm.toolset) && arm.neverAsked > arm.episodes / 2)) {
    return "most first prompts did not fit the context, so raise --context-size";
  }
  const unplayed = arms.reduce((sum, arm) => sum + ([base, head].includes(arm.toolset) ? arm.unplayed : 0), 0);
  if (unplayed > 0) return `the run is unfinished, with ${plural(unplayed, "episode")} still to play`;
  const reach = detectable
    ? `the run could have detected a difference of about ${points(detectable)}`
    : "the run is too small to detect any difference reliably";
  const scenarios = model.cluster === "cause" ? "scenarios with other causes" : "scenarios";
  const help = {
    seeds: "more seeds would help",
    scenarios: `more ${scenarios} would help more than seeds`,
    either: "more seeds or more scenarios would help",
    easier_scenarios: "as neither solved any, easier scenarios or a stronger model would help",
    harder_scenarios: "as both solved all, harder scenarios would help",
  }[wouldHelp ?? "either"];
  return `${reach}, and ${help}`;
}
