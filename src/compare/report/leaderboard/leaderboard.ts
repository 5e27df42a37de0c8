import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { groupBy } from "../../../base/lists.js";
import { decisionBoards } from "../../decisions/leaderboard.js";
import { type ProbeBoard, probeBoards } from "../../probe/leaderboard.js";
import { byKind } from "../../probe/read.js";
import { ratePlot } from "../plots/intervals.js";
import { lossesPlot } from "../plots/losses.js";
import { tokenPartsPlot } from "../plots/token-parts.js";
import { tradeOffPlot } from "../plots/trade-off.js";
import { collect } from "../results.js";
import { openRuns } from "../runs.js";
import { type Board, boardsOf } from "./boards.js";
import { guessingMeter } from "./guessing.js";
import { OPENING_KEY, openingBlocks } from "./opening.js";
import { boardBlocks, KEY } from "./page.js";

export interface Leaderboard {
  markdown: string;
  /** By path. GitHub shows no inline SVG, so they are files beside the page, and there are none without `output`. */
  plots: Map<string, string>;
}

interface LeaderboardOptions {
  output?: string;
  scenarios?: string[];
  /** Further runs, ranked apart, so that their comparisons and seeds leave the main tables alone. */
  exploratory?: string[];
}

/** The same runs always give the same bytes: no date, path or locale gets in. */
export async function leaderboard(
  folders: string[],
  { output, scenarios = [], exploratory = [] }: LeaderboardOptions = {},
): Promise<Leaderboard> {
  const plots = new Map<string, string>();
  const blocks: string[] = [];
  const ofProbes: ProbeBoard[] = [];
  /** By model, from its first board. */
  const openings = new Map<string, string[]>();
  let count = 0;
  for (const named of exploratory.length > 0 ? [folders, exploratory] : [folders]) {
    const label = named === folders ? "" : " (exploratory)";
    const { probes, decisions, episodes } = byKind(named);
    ofProbes.push(...(await decisionBoards(decisions, label)), ...(await probeBoards(probes, label)));
    if (probes.length + decisions.length > 0 && episodes.length === 0) continue;
    const runs = openRuns(episodes);
    const guessingOn = guessingMeter(runs.joined, scenarios);
    for (const board of boardsOf(await collect(runs))) {
      const guessing =
        board.kind === "task" || board.model.backend === "script" ? undefined : guessingOn(board.scenarios);
      if (!openings.has(board.model.name)) openings.set(board.model.name, openingBlocks(board, label));
      count++;
      const images = plotsOf(board, label, guessing?.share).flatMap(({ name, description, svg }) => {
        if (output === undefined || svg === "") return [];
        const file = `${parse(output).name.replace(/[^\w.-]+/g, "-")}-${count}-${name}.svg`.toLowerCase();
        plots.set(join(dirname(output), file), svg);
        return [`![${description}](${file})`];
      });
      const [heading, ...rest] = boardBlocks(board, runs.joined.settings, guessing ? [guessing.sentence] : [], images);
      blocks.push(heading + label, ...rest);
    }
  }
  const ofEpisodes = blocks.length > 0 ? [...blocks, ...KEY] : [];
  const leadsWithProbes = byKind(folders.slice(0, 1)).episodes.length === 0;
  for (const [model, [{ opening }]] of groupBy(ofProbes, (board) => board.model)) {
    if (leadsWithProbes || !openings.has(model)) openings.set(model, opening);
  }
  const details = ["# In detail", ...ofEpisodes, ...ofProbes.flatMap((board) => board.details)];
  const body =
    openings.size > 0 ? [...[...openings.values()].flat(), OPENING_KEY, ...details] : ["No episode has a score yet."];
  const footer = "Written by `tooltrial leaderboard` from stored runs. Do not edit it.";
  return { markdown: `${["# Leaderboard", ...body, footer].join("\n\n")}\n`, plots };
}

function plotsOf(
  { model, rows }: Board,
  label: string,
  guessing?: number,
): { name: string; description: string; svg: string }[] {
  const arms = rows.map(({ arm }) => arm);
  const tokens = { name: "tokens", description: "Tokens by part", svg: tokenPartsPlot(arms) };
  if (model.backend === "script") return [tokens];
  const rates = (of: "solved" | "right"): Parameters<typeof ratePlot>[1] =>
    rows.flatMap(({ rank, arm }) =>
      arm[of]
        ? [{ label: arm.toolset, rate: arm[of], tone: rank === 1 && of === "solved" ? "accent" : undefined }]
        : [],
    );
  const solved = ratePlot(`Episodes solved${label}`, rates("solved"), { note: "Filled: first rank." });
  // A guess reaches no evidence, so it is measured against right answers and not against solved episodes.
  const right =
    guessing === undefined
      ? ""
      : ratePlot(`Right answers, lucky ones included${label}`, rates("right"), {
          name: "right",
          baseline: guessing,
        });
  return [
    { name: "losses", description: "Where episodes are lost", svg: lossesPlot(arms, model.name + label) },
    { name: "solved", description: "Solved, with 95% intervals", svg: solved },
    { name: "right", description: "Right answers against guessing", svg: right },
    { name: "trade-off", description: "Solved against tokens", svg: tradeOffPlot(arms) },
    tokens,
  ];
}

/** The files that are missing or differ. Git may have changed their line ends. */
export function staleFiles(files: Map<string, string>): string[] {
  const stored = (path: string): string | undefined =>
    existsSync(path) && statSync(path).isFile() ? readFileSync(path, "utf8").replaceAll("\r\n", "\n") : undefined;
  return [...files].filter(([path, text]) => stored(path) !== text).map(([path]) => path);
}
