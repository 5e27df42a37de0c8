import { couldHaveDetected } from "../../base/stats/power.js";
import { ALPHA, mean } from "../../base/stats/sample.js";
import { type Contrast, judgeTogether, NEGLIGIBLE, type Verdict, verdictAt } from "../../base/stats/verdict.js";
import { JUDGED_METRICS, type JudgedMetric, metricWeight } from "../../run/primary.js";
import { helpFor } from "./comparison.js";
import { METRICS } from "./metrics.js";
import { differencesOf, isConstant, isWhole, type Match, measured, type Pair, pairsOf, sideMean } from "./pairs.js";
import type { Basis, Comparison } from "./types.js";

export interface Finding extends Pick<Basis, "alpha" | "reason"> {
  match: Match;
  metric: JudgedMetric;
  verdict: Verdict;
}

/** What is judged in one family. Only a script's tokens mean anything. */
interface Family {
  matches: Match[];
  primary?: JudgedMetric;
  script?: boolean;
}

/** Gives each of the family's comparisons its `finding` and `basis`, and leaves the others as they are. */
export function withFindings(comparisons: Comparison[], family: Family): Comparison[] {
  const findings = findingsOf(family);
  return comparisons.map((comparison) => {
    const { model, base, head, metric } = comparison;
    const found = findings.find(
      ({ match: [first, second], metric: judged }) =>
        judged === metric && first.model === model && first.toolset === base && second.toolset === head,
    );
    if (found === undefined) return comparison;
    const { match, verdict, alpha, reason } = found;
    if (verdict !== "unclear") return { ...comparison, finding: verdict, basis: { alpha } };
    const differences = differencesOf(pairsOf(match), metric);
    const basis: Basis = { alpha, reason, wouldHelp: helpFor(comparison, differences) };
    if (METRICS[metric].kind === "binary") basis.detectable = couldHaveDetected(differences, ALPHA / alpha) ?? null;
    return { ...comparison, finding: verdict, basis };
  });
}

/** Every metric of every match is one family, so that all of its verdicts hold together. */
export function findingsOf({ matches, primary, script = false }: Family): Finding[] {
  const metrics = script ? (["tokens"] as const) : JUDGED_METRICS;
  const family = matches.flatMap((match) => {
    const all = pairsOf(match);
    return metrics.flatMap((metric) => {
      const pairs = measured(all, metric);
      if (pairs.length === 0) return [];
      const contrast: Contrast = {
        differences: gains(pairs, metric),
        kind: METRICS[metric].kind,
        size: sideMean(pairs, metric, "base"),
        weight: metricWeight(metric, primary),
      };
      return [{ match, metric, all, pairs, contrast }];
    });
  });
  const judged = judgeTogether(family.map(({ contrast }) => contrast));
  return family.map(({ match, metric, all, pairs, contrast }, index): Finding => {
    const { verdict: tested = "unclear", alpha = ALPHA } = judged[index] ?? {};
    const exact = metric === "tokens" && isConstant(pairs, metric, script) ? exactVerdict(contrast, script) : undefined;
    const verdict = exact ?? tested;
    const unclear = (reason: Basis["reason"]): Finding => ({ match, metric, alpha, verdict: "unclear", reason });
    if (metric === "tokens" && overflowMisleads(all, verdict)) return unclear("overflow");
    if (!exact && withErrorsFilledIn(all, metric, contrast).some((each) => verdictAt(each, alpha) !== verdict)) {
      return unclear("errors");
    }
    return verdict === "unclear" ? unclear("not_significant") : { match, metric, alpha, verdict };
  });
}

/** Differences of which a positive one is in head's favour. */
function gains(...[pairs, metric, assumed]: Parameters<typeof differencesOf>): number[][] {
  const differences = differencesOf(pairs, metric, assumed);
  return metric === "tokens" ? differences.map((cluster) => cluster.map((difference) => -difference)) : differences;
}

/** A difference that the designs' text fixes needs no test. But a model's rare detour could outweigh a small one. */
function exactVerdict({ differences, size = 1 }: Contrast, script: boolean): Verdict | undefined {
  const gain = mean(differences.flat());
  if (Math.abs(gain) < NEGLIGIBLE * size) return script ? "negligible" : undefined;
  return gain > 0 ? "better" : "worse";
}

/** A prompt that did not fit is not counted, which flatters the side that overflows more. */
function overflowMisleads(all: Pair[], verdict: Verdict): boolean {
  const overflows = (side: "base" | "head"): number =>
    all.filter((pair) => isWhole(pair) && pair[side].ending === "context_overflow").length;
  const more = overflows("head") - overflows("base");
  return { better: more > 0, worse: more < 0, negligible: more !== 0, unclear: false }[verdict];
}

/** The episodes lost to errors, filled in all for head and then all for base. Tokens take the extremes that were seen. */
function withErrorsFilledIn(all: Pair[], metric: JudgedMetric, contrast: Contrast): Contrast[] {
  if (all.every(isWhole)) return [];
  const seen = measured(all, metric).flatMap(({ base, head }) => [base.tokens.total, head.tokens.total]);
  const [least, most] =
    metric === "tokens" ? [seen.reduce((a, b) => Math.min(a, b)), seen.reduce((a, b) => Math.max(a, b))] : [0, 1];
  return [
    { base: least, head: most },
    { base: most, head: least },
  ].map((assumed) => ({ ...contrast, differences: gains(all, metric, assumed) }));
}
