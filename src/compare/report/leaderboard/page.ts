import { percent, plural, whole } from "../../../base/figures.js";
import { describeAdaptations, describeTemperature } from "../../../model/adaptations.js";
import { describeMistake } from "../advice.js";
import { omissions, some } from "../facts.js";
import { rateText } from "../figures.js";
import { markdownLists, markdownTable, markdownText } from "../markdown.js";
import { overflowWarning } from "../overflow.js";
import { unbeaten } from "../plots/trade-off.js";
import type { Table } from "../tables.js";
import type { Arm, Summary } from "../types.js";
import { perArm } from "../view.js";
import type { Board } from "./boards.js";

const PARETO_MARK = "★";

export const KEY = [
  "## How to read it",
  [
    "- **Rank.** Every design is tested against every other on the pairs that both played, with Holm's correction. The first rank holds the designs that no other was shown to beat, and so on down. Within a rank the order proves nothing.",
    `- **${PARETO_MARK}** No other design solves as much for as few tokens, going by the figures alone. A design that solves nothing has none. A design that overflows the context more often counts as the dearer.`,
    "- **Solved** needs the right answer and, where a scenario marks evidence, having been shown it. The brackets hold a 95% interval.",
    "- **Right answer** also counts answers that were right without the evidence, as a guess can be.",
    "- **pass^k** is the chance that k tries at one scenario all succeed.",
    "- **Tokens per solved** charges the failed episodes to the solved ones. ≈ marks an estimate.",
    "- **Commonest mistake** is the one that most failed episodes made, with their number.",
  ].join("\n"),
];

/** One board's blocks of markdown. `images` are markdown already. */
export function boardBlocks(board: Board, settings: Summary["settings"], floor: string[], images: string[]): string[] {
  const { model, kind, scenarios, rows } = board;
  const script = model.backend === "script";
  const how = script
    ? "This is a script, not a model: only the token figures mean anything, and nothing is ranked."
    : [
        `${model.backend}, ${model.callMode} calls, ${describeTemperature(settings.temperature, model)}.`,
        ...describeAdaptations(model),
      ].join(" ");
  const arms = rows.map(({ arm }) => arm);
  const understated = arms.flatMap((arm) => overflowWarning(arm) ?? []);
  const advice = perArm(arms, (arm) => arm.advice.slice(0, 1));
  const missing = perArm(arms, (arm) => omissions(arm, []));
  return [
    `## ${markdownText(model.name)} on ${plural(scenarios.length, kind)}`,
    markdownText(how),
    markdownTable(script ? tokenTable(board) : rankTable(board)),
    ...[...(script ? [] : verdicts(board)), ...understated, ...floor, ...leftOut(board)].map(markdownText),
    ...images,
    ...markdownLists("What to change", advice),
    ...markdownLists("Missing episodes", missing),
  ];
}

function rankTable({ rows, kind }: Board): Table {
  const best = unbeaten(rows.map(({ arm }) => arm));
  const k = Math.min(...rows.map(({ arm }) => arm.passK.length || Number.POSITIVE_INFINITY));
  const share = (value: number | undefined): string => (value === undefined ? "-" : percent(value));
  const body = rows.map(({ rank, arm }) => [
    `${rank}${rows.some((row) => row.rank === rank && row.arm !== arm) ? "=" : ""}`,
    arm.toolset + (best.includes(arm) ? ` ${PARETO_MARK}` : ""),
    whole(arm.episodes),
    arm.solved ? rateText(arm.solved) : "-",
    ...(kind === "task" ? [] : [share(arm.right?.value)]),
    share(arm.passK[k - 1]),
    share(arm.evidence?.value),
    share(arm.correctCalls?.value),
    tokenText(arm, "total"),
    tokenText(arm, "perSolved"),
    commonestMistake(arm),
  ]);
  const scores = [
    "Solved",
    ...(kind === "task" ? [] : ["Right answer"]),
    `pass^${Number.isFinite(k) ? k : "k"}`,
    "Evidence reached",
    "Correct calls",
  ];
  return {
    header: ["Rank", "Design", "Episodes", ...scores, "Tokens an episode", "Tokens per solved", "Commonest mistake"],
    // A narrow column must not break an interval.
    rows: body.map((row) =>
      row.map((text, column) => ({ text: column === 3 ? text.replaceAll(" ", "\u00a0") : text })),
    ),
    textColumns: [1, scores.length + 5],
  };
}

function tokenTable({ rows }: Board): Table {
  return {
    header: ["Design", "Episodes", "Tokens an episode"],
    rows: rows.map(({ arm }) => [arm.toolset, whole(arm.episodes), tokenText(arm, "total")].map((text) => ({ text }))),
    textColumns: [0],
  };
}

function tokenText({ tokens }: Arm, field: "total" | "perSolved"): string {
  const value = tokens?.[field] ?? undefined;
  return value === undefined ? "-" : `${tokens?.totalEstimated ? "≈" : ""}${whole(value)}`;
}

function commonestMistake({ mistakes: [first] }: Arm): string {
  return first?.failed ? `${describeMistake(first)} (${whole(first.failed)})` : "-";
}

function verdicts({ rows, comparisons, scope, kind }: Board): string[] {
  if (comparisons.length === 0)
    return rows.length > 1 ? ["No two designs played the same seed, so none was tested."] : [];
  const where = scope === "suite" ? "On these scenarios" : `On ${kind}s like these`;
  const wins = rows
    .filter(({ beats }) => beats.length > 0)
    .map(({ arm, beats }) => `${arm.toolset} beats ${some(beats)}`);
  const blocked = comparisons.filter(({ reason }) => reason === "errors").length;
  return [
    `${where}, ${wins.join("; ") || "no design was shown to beat another"}.`,
    ...(blocked > 0 ? [`Episodes lost to errors leave ${plural(blocked, "comparison")} without a verdict.`] : []),
  ];
}

function leftOut({ otherScenarios, unranked }: Board): string[] {
  return [
    ...(otherScenarios.length > 0 ? [`Left out, since not every design played them: ${some(otherScenarios)}.`] : []),
    ...(unranked.length > 0 ? [`Not ranked, having played too few of these scenarios: ${unranked.join(", ")}.`] : []),
  ];
}
