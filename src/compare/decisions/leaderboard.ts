import { countRange, percent } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { DECISIONS, type DecisionName } from "../../episode/decisions/record.js";
import { decisionDifferences, readDecisionManifest } from "../../run/decisions/store.js";
import { isRange, signed } from "../probe/figures.js";
import { comparableGroups, type ProbeBoard } from "../probe/leaderboard.js";
import { markdownTable, markdownText } from "../report/markdown.js";
import type { Cell } from "../report/tables.js";
import { readDecisionRuns } from "./read.js";
import { type DecisionArm, type DecisionComparison, summariseDecisions } from "./summary.js";
import { decisionViews, detourCaveat } from "./view.js";

const HEADINGS: Record<DecisionName, string> = {
  route: "Right tool",
  arguments: "Right arguments",
  recover: "Recovers from an error",
  conclude: "Right conclusion",
};

/** One board for each model, and for each group of folders whose probes can be paired. */
export async function decisionBoards(folders: string[], label = ""): Promise<ProbeBoard[]> {
  const boards: ProbeBoard[] = [];
  for (const group of comparableGroups(folders, readDecisionManifest, decisionDifferences)) {
    const summary = summariseDecisions(await readDecisionRuns(group));
    const byModel = groupBy(summary.comparisons, ({ model }) => model);
    for (const { heading: model, preface, tables, closing, arms: shown } of decisionViews(summary)) {
      const arms = shown.map(({ arm }) => arm);
      const table = overview(arms, byModel.get(model) ?? []);
      const size = sizeOf(arms) + label;
      boards.push({
        model,
        opening: [
          `## ${markdownText(model)}`,
          table,
          `The chance of the right move at each single decision, probed on ${size}. These are not whole episodes.`,
        ],
        details: [
          `## ${markdownText(model)}: probes of ${size}`,
          preface.map(markdownText).join(" "),
          table,
          ...closing.map(markdownText),
          ...tables.map(markdownTable),
        ],
      });
    }
  }
  return boards;
}

/** Some tool sets may have been probed on fewer scenarios than others. */
function sizeOf(arms: DecisionArm[]): string {
  const counts = arms.map(
    ({ decisions }) => new Set(decisions.flatMap(({ scenarios }) => scenarios.map(({ name }) => name))).size,
  );
  return countRange(counts, "scenario");
}

function overview(arms: DecisionArm[], comparisons: DecisionComparison[]): string {
  const asked = DECISIONS.filter((name) => arms.some((arm) => figuresAt(arm, name)));
  const base = arms.find(({ toolset }) => toolset === comparisons[0]?.base);
  const rows = arms.map((arm) => [
    { text: arm.toolset, tag: arm === base ? "base" : undefined },
    ...asked.map((name) => {
      const comparison = comparisons.find(({ head, metric }) => head === arm.toolset && metric === name);
      return cellOf(figuresAt(arm, name), base && figuresAt(base, name), comparison);
    }),
  ]);
  const header = ["Tool set", ...asked.map((name) => HEADINGS[name])];
  return markdownTable({ header, rows, textColumns: [...header.keys()] });
}

type Figures = DecisionArm["decisions"][number] | undefined;

function figuresAt({ decisions }: DecisionArm, name: DecisionName): Figures {
  return decisions.find(({ decision }) => decision === name);
}

function cellOf(own: Figures, ofBase: Figures, comparison: DecisionComparison | undefined): Cell {
  if (own === undefined) return { text: "-" };
  const text = isRange(own) ? `${percent(own.low)} to ${percent(own.high)}` : percent(own.value);
  if (comparison === undefined || comparison.verdict === "unclear") return { text };
  const { verdict, difference } = comparison;
  // Routes of different lengths are compared otherwise than by these two figures, which may then point the other way.
  const isTheGap = Math.abs(own.value - (ofBase?.value ?? 0) - difference) < 0.01;
  const tag = isTheGap ? verdict : `${verdict}: ${signed(difference)} points like for like`;
  return { text, tag: tag + detourCaveat(comparison), verdict: verdict === "negligible" ? undefined : verdict };
}
