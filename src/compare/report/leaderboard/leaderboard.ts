import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { probeBoards } from "../../probe/leaderboard.js";
import { byKind } from "../../probe/read.js";
import { ratePlot } from "../plots/intervals.js";
import { tokenPartsPlot } from "../plots/token-parts.js";
import { tradeOffPlot } from "../plots/trade-off.js";
import { collect } from "../results.js";
import { openRuns } from "../runs.js";
import { type Board, boardsOf } from "./boards.js";
import { floorMeter } from "./floor.js";
import { boardBlocks, KEY } from "./page.js";

export interface Leaderboard {
  markdown: string;
  /** By path. GitHub shows no inline SVG, so they are files beside the page, and there are none without `output`. */
  plots: Map<string, string>;
}

interface LeaderboardOptions {
  output?: string;
  scenarios?: string[];
  /** Groups of further runs, each ranked apart, so that their comparisons and seeds leave the main tables alone. */
  exploratory?: string[][];
}

/** The same runs always give the same bytes: no date, path or locale gets in. */
export async function leaderboard(
  folders: string[],
  { output, scenarios = [], exploratory = [] }: LeaderboardOptions = {},
): Promise<Leaderboard> {
  const plots = new Map<string, string>();
  const blocks: string[] = [];
  const ofProbes: string[] = [];
  let count = 0;
  for (const named of [folders, ...exploratory]) {
    const label = named === folders ? "" : " (exploratory)";
    const { probes, episodes } = byKind(named);
    ofProbes.push(...(await probeBoards(probes, label)));
    if (probes.length > 0 && episodes.length === 0) continue;
    const runs = openRuns(episodes);
    const floorOf = floorMeter(runs.joined, scenarios);
    for (const board of boardsOf(await collect(runs))) {
      const floor = board.kind === "task" || board.model.backend === "script" ? undefined : floorOf(board.scenarios);
      count++;
      const images = plotsOf(board, label, floor?.share).flatMap(({ name, description, svg }) => {
        if (output === undefined || svg === "") return [];
        const file = `${parse(output).name.replace(/[^\w.-]+/g, "-")}-${count}-${name}.svg`.toLowerCase();
        plots.set(join(dirname(output), file), svg);
        return [`![${description}](${file})`];
      });
      const [heading, ...rest] = boardBlocks(board, runs.joined.settings, floor ? [floor.sentence] : [], images);
      blocks.push(heading + label, ...rest);
    }
  }
  const body = [...blocks, ...(blocks.length > 0 ? KEY : []), ...ofProbes];
  if (body.length === 0) body.push("No episode has a score yet.");
  const heading = ["# Leaderboard", "Written by `tooltrial leaderboard` from stored runs. Do not edit it."];
  return { markdown: `${[...heading, ...body].join("\n\n")}\n`, plots };
}

function plotsOf(
  { model, rows }: Board,
  label: string,
  floor?: number,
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
  const solved = ratePlot(`Solved by ${model.name}${label} (filled: first rank)`, rates("solved"));
  // A guess reaches no evidence, so it is measured against right answers and not against solved episodes.
  const right =
    floor === undefined
      ? ""
      : ratePlot(`Right answers of ${model.name}${label}`, rates("right"), {
          name: "right, lucky answers included",
          baseline: floor,
        });
  return [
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
