import { countEach, groupBy } from "../../base/lists.js";
import { clusteredRate, passAll } from "../../base/stats/rate.js";
import { mean, sum } from "../../base/stats/sample.js";
import { TOKEN_PARTS } from "../../episode/score/episode.js";
import { adviceFor } from "./advice.js";
import { clustered, METRICS } from "./metrics.js";
import { countMistakes, neverAsked } from "./mistakes.js";
import type { Setup } from "./remedies.js";
import { type ArmResults, isScored, type Result } from "./results.js";
import type { Arm, Solves, Stage, Waste } from "./types.js";

const LARGEST_K = 8;
const TIERS = ["easy", "medium", "hard"] as const;

/** `others` are the same model's other arms. */
export function summariseArm(arm: ArmResults, others: ArmResults[], model: Setup["model"]): Arm {
  const script = model.backend === "script";
  const scored = [...arm.results].filter(([, result]) => isScored(result));
  const paired = scored.filter(([key]) => others.some((other) => isScored(other.results.get(key))));
  // With nothing to be compared with, an arm speaks for itself. But a pair lost to an error is lost to both sides.
  const alone = scored.filter(([key]) => others.every((other) => !other.results.has(key)));
  const results = (paired.length > 0 ? paired : alone).map(([, result]) => result);
  const errors = [...arm.results.values()].filter((result) => result.ending === "error");
  const byScenario = [...groupBy(results, (result) => result.scenario)];
  const tries = byScenario.map(([, group]) => group.map((result) => Number(result.solved)));
  const largestK = tries.reduce((fewest, group) => Math.min(fewest, group.length), results.length && LARGEST_K);
  const asked = results.filter((result) => !neverAsked(result));
  const total = (of: (result: Result) => number): number => sum(results.map(of));
  const lostAt = (stage: Stage): number => total((result) => Number(result.lostAt === stage));
  const promptTokens = total((result) => result.promptTokens);
  const summary: Omit<Arm, "advice"> = {
    toolset: arm.toolset,
    model: arm.model,
    script,
    episodes: results.length,
    errors: errors.length,
    unpaired: scored.length - results.length,
    unplayed: arm.unplayed,
    neverAsked: results.length - asked.length,
    firstError: errors[0]?.error,
    solved: rateOf(results, METRICS.solved.of),
    right: rateOf(results, ({ right }) => (right === undefined ? undefined : Number(right))),
    evidence: rateOf(results, METRICS.evidence.of),
    correctCalls: rateOf(results, METRICS.correctCalls.of),
    noBadCall: rateOf(results, METRICS.noBadCall.of),
    noCall: asked.filter((result) => result.outcomes.length === 0).length,
    lucky: total((result) => Number(result.lucky)),
    lost: { firstCall: lostAt("firstCall"), evidence: lostAt("evidence"), answer: lostAt("answer") },
    passK: Array.from({ length: largestK }, (_, index) => passAll(tries, index + 1)),
    steps: results.length === 0 ? null : mean(results.map((result) => result.steps)),
    tokens: asked.length === 0 ? null : meanTokens(asked),
    cachedShare: promptTokens === 0 ? null : total((result) => result.cachedTokens) / promptTokens,
    endings: Object.fromEntries(countEach(results.map((result) => result.ending))),
    outcomes: Object.fromEntries(countEach(results.flatMap((result) => result.outcomes))),
    recovered: total((result) => result.recovered),
    protocolErrors: total((result) => result.protocolErrors),
    toolErrors: wasteOf(results, "toolErrors"),
    needlessCalls: wasteOf(results, "needlessCalls"),
    notRun: Object.fromEntries(countEach(results.flatMap((result) => result.notRun))),
    confusions: confusionsOf(results),
    mistakes: countMistakes(results),
    tiers: TIERS.map((tier) =>
      solvesOf(
        tier,
        results.filter((result) => result.difficulty === tier),
      ),
    ).filter((tier) => tier.episodes > 0),
    scenarios: byScenario.map(([name, group]) => solvesOf(name, group)),
  };
  return { ...summary, advice: adviceFor(summary, { model, traits: arm.traits }) };
}

function solvesOf(name: string, results: Result[]): Solves {
  return { name, episodes: results.length, solved: results.filter((result) => result.solved).length };
}

function wasteOf(results: Result[], field: "toolErrors" | "needlessCalls"): Waste {
  const having = results.filter((result) => result[field] > 0);
  const solved = having.filter((result) => result.solved).length;
  return { calls: sum(having.map((result) => result[field])), episodes: having.length, solved };
}

function rateOf(results: Result[], of: (result: Result) => number | undefined): Arm["solved"] {
  const clusters = clustered(results, of);
  return clusters.length === 0 ? null : clusteredRate(clusters);
}

function meanTokens(results: Result[]): Arm["tokens"] {
  const fields = ["total", ...TOKEN_PARTS, "peakContext"] as const;
  const means = Object.fromEntries(
    fields.map((field) => [field, mean(results.map((result) => result.tokens[field]))]),
  ) as Record<(typeof fields)[number], number>;
  const solved = results.filter((result) => result.solved).length;
  const totalEstimated = results.some((result) => result.tokens.totalEstimated);
  return {
    ...means,
    perSolved: solved === 0 ? null : (means.total * results.length) / solved,
    totalEstimated,
    splitEstimated: totalEstimated || results.some((result) => result.tokens.splitEstimated),
  };
}

function confusionsOf(results: Result[]): Arm["confusions"] {
  const picks = results.flatMap((result) => result.mistakes.filter((mistake) => mistake.kind === "wrong_tool"));
  return [...groupBy(picks, (pick) => JSON.stringify([pick.tool, pick.instead])).values()]
    .map((group) => ({ expected: group[0].tool ?? "", picked: group[0].instead ?? "", episodes: group.length }))
    .sort((a, b) => b.episodes - a.episodes);
}
