import { listed, percent, plural, whole } from "../../../base/figures.js";
import { groupBy } from "../../../base/lists.js";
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
    "- **Rank.** By episodes solved. Every tool set is tested against every other, allowing for the number of tests. The first rank holds those that no other clearly beats, and so on down. The order within a rank may be chance.",
    `- **${PARETO_MARK}** No other tool set solves as much for as few tokens, going by the figures alone. One that solves nothing has no star, and one that overflows the context more often counts as costlier.`,
    "- **Solved** needs the right answer and, where a scenario has evidence, a tool result that showed it. The brackets hold a 95% interval.",
    "- **Right answer** also counts answers that were right without the evidence, as a guess can be.",
    "- **pass^k** is the chance that k tries at one scenario all succeed.",
    "- **Tokens per solved** charges the failed episodes to the solved ones. ≈ marks an estimate.",
    "- **Commonest mistake** is the one that most failed episodes made, with their number.",
  ].join("\n"),
];

/** One board's blocks of markdown. `images` are markdown already. */
export function boardBlocks(
  board: Board,
  settings: Summary["settings"],
  guessing: string[],
  images: string[],
): string[] {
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
    ...[...(script ? [] : verdicts(board)), ...understated, ...guessing, ...leftOut(board)].map(markdownText),
    // In one paragraph, so that they stand side by side where there is room.
    ...(images.length > 0 ? [images.join("\n")] : []),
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
    header: ["Rank", "Tool set", "Episodes", ...scores, "Tokens an episode", "Tokens per solved", "Commonest mistake"],
    // A narrow column must not break an interval.
    rows: body.map((row) =>
      row.map((text, column) => ({ text: column === 3 ? text.replaceAll(" ", "\u00a0") : text })),
    ),
    textColumns: [1, scores.length + 5],
  };
}

function tokenTable({ rows }: Board): Table {
  return {
    header: ["Tool set", "Episodes", "Tokens an episode"],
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
    return rows.length > 1 ? ["No two tool sets played the same seed, so none was tested."] : [];
  const where = scope === "suite" ? "On these scenarios" : `On ${kind}s like these`;
  const winners = rows.filter(({ beats }) => beats.length > 0);
  const wins = [...groupBy(winners, ({ beats }) => some(beats))].map(
    ([beaten, group]) =>
      `${listed(group.map(({ arm }) => arm.toolset))} ${group.length === 1 ? "solves" : "solve"} more than ${beaten}`,
  );
  const blocked = comparisons.filter(({ reason }) => reason === "errors").length;
  return [
    `${where}, ${wins.join("; ") || "no tool set clearly solves more than another"}.`,
    ...(blocked > 0 ? [`Episodes lost to errors leave ${plural(blocked, "comparison")} without a verdict.`] : []),
  ];
}

function leftOut({ otherScenarios, unranked }: Board): string[] {
  return [
    ...(otherScenarios.length > 0 ? [`Left out, since not every tool set played them: ${some(otherScenarios)}.`] : []),
    ...(unranked.length > 0 ? [`Not ranked, having played too few of these scenarios: ${unranked.join(", ")}.`] : []),
  ];
}
