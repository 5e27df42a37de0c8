import { byText } from "../../../base/lists.js";
import type { Scope } from "../../../base/stats/sample.js";
import type { Episode } from "../../../episode/score/episode.js";
import type { Manifest } from "../../../run/manifest.js";
import { JUDGED_METRICS, type JudgedMetric } from "../../../run/primary.js";
import { summariseArm } from "../arm.js";
import { compareAll } from "../comparison.js";
import { withFindings } from "../findings.js";
import type { Match } from "../pairs.js";
import { type ArmResults, type Collected, isScored, type Result } from "../results.js";
import type { Arm, Comparison, ModelPart } from "../types.js";

const KINDS = ["incident", "question", "task"] as const;

/** One model's designs on one kind of scenario, since a mean over incidents and questions together says nothing. */
export interface Board {
  model: Manifest["models"][number];
  kind: Episode["kind"];
  /** Those that every ranked design has played. */
  scenarios: string[];
  /** Played by some of the designs only, and left out. */
  otherScenarios: string[];
  /** The best first. `beats` names the designs that this one was shown to be better than. */
  rows: { rank: number; arm: Arm; beats: string[] }[];
  /** Designs that played too few of the scenarios. */
  unranked: string[];
  /** Every design against every other. */
  comparisons: Comparison[];
  scope: Scope;
  /** As a report would have it, with the arms in the order of `rows`. */
  againstBase: ModelPart;
}

export function boardsOf({ runs, arms }: Collected): Board[] {
  return runs.joined.models.flatMap((model) =>
    KINDS.flatMap((kind) => {
      const own = arms.filter((arm) => arm.model === model.name);
      const played = own.map((arm) => narrowed(arm, (result) => result.kind === kind));
      const scored = played.filter((arm) => scenariosOf(arm).size > 0);
      return scored.length === 0 ? [] : [boardOf(model, kind, scored, runs.joined.primary)];
    }),
  );
}

function boardOf(model: Board["model"], kind: Board["kind"], played: ArmResults[], primary?: JudgedMetric): Board {
  const all = [...new Set(played.flatMap((arm) => [...scenariosOf(arm)]))].sort(byText);
  // The widest designs come first, and one that would halve the common ground is left out.
  const widest = played.toSorted((a, b) => scenariosOf(b).size - scenariosOf(a).size);
  let scenarios = all;
  let needed = 0;
  const admitted = widest.filter((arm) => {
    const own = scenariosOf(arm);
    const common = scenarios.filter((name) => own.has(name));
    needed ||= common.length / 2;
    if (common.length >= needed) scenarios = common;
    return common.length >= needed;
  });
  const ranked = played.filter((arm) => admitted.includes(arm));
  const common = new Set(scenarios);
  const arms = ranked.map((arm) => narrowed(arm, (result) => common.has(result.scenario)));
  const script = model.backend === "script";
  const matches = arms.flatMap((head, index) => arms.slice(0, index).map((base): Match => [base, head]));
  const comparisons = compareAll(matches, "solved", script);
  const summaries = arms.map((arm) => {
    const others = arms.filter((other) => other !== arm);
    return summariseArm(arm, others, model);
  });
  const rows = rank(summaries, comparisons);
  const withBase = matches.filter(([base]) => base === arms[0]);
  const judged = withFindings(
    JUDGED_METRICS.flatMap((metric) => compareAll(withBase, metric, script)),
    { matches: withBase, primary, script },
  );
  return {
    model,
    kind,
    scenarios,
    otherScenarios: all.filter((name) => !common.has(name)),
    rows,
    unranked: played.filter((arm) => !ranked.includes(arm)).map((arm) => arm.toolset),
    comparisons,
    scope: comparisons.some(({ scope }) => scope === "suite") ? "suite" : "general",
    againstBase: {
      model: { ...model, base: arms[0]?.toolset ?? "", cluster: kind === "incident" ? "cause" : "scenario" },
      script,
      primary,
      familySize: judged.filter(({ finding }) => finding).length,
      arms: rows.map(({ arm }) => arm),
      comparisons: judged,
    },
  };
}

/** Each rank holds the designs that none of those left was shown to beat, so no two of a rank were told apart. */
function rank(arms: Arm[], comparisons: Comparison[]): Board["rows"] {
  const wins = comparisons
    .filter(({ verdict }) => verdict !== "unclear")
    .map(({ base, head, verdict }) => (verdict === "better" ? [head, base] : [base, head]));
  const beats = (a: Arm, b: Arm): boolean => wins.some(([won, lost]) => won === a.toolset && lost === b.toolset);
  const solved = (arm: Arm): number => (arm.script ? 0 : (arm.solved?.value ?? -1));
  const ordered = arms.toSorted(
    (a, b) => solved(b) - solved(a) || (a.tokens?.total ?? 0) - (b.tokens?.total ?? 0) || byText(a.toolset, b.toolset),
  );
  const rows: Board["rows"] = [];
  for (let left = ordered; left.length > 0; ) {
    const top = left.filter((arm) => !left.some((other) => beats(other, arm)));
    // Wins on different seeds can run in a circle, which leaves nobody on top.
    const shared = top.length > 0 ? top : left;
    const place = rows.length + 1;
    for (const arm of shared) {
      rows.push({ rank: place, arm, beats: ordered.filter((other) => beats(arm, other)).map((each) => each.toolset) });
    }
    left = left.filter((arm) => !shared.includes(arm));
  }
  return rows;
}

function narrowed(arm: ArmResults, keep: (result: Result) => boolean): ArmResults {
  return { ...arm, results: new Map([...arm.results].filter(([, result]) => keep(result))) };
}

function scenariosOf({ results }: ArmResults): Set<string> {
  return new Set([...results.values()].filter(isScored).map((result) => result.scenario));
}
