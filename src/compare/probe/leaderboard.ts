import { percent, plural, whole } from "../../base/figures.js";
import { byText, groupBy } from "../../base/lists.js";
import { probeDifferences } from "../../run/probe/manifest.js";
import { readProbeManifest } from "../../run/probe/store.js";
import { markdownTable, markdownText } from "../report/markdown.js";
import { MEASURE_NAMES } from "./figures.js";
import { readProbeRuns } from "./read.js";
import { type ProbeArm, type ProbeRun, summariseProbes } from "./summary.js";
import { BLIND_SPOT, scoreTable } from "./view.js";

/** Blocks of markdown. The opening stands for a model that has played no episodes. */
export interface ProbeBoard {
  model: string;
  opening: string[];
  details: string[];
}

/** One board for each model and set of tasks: only there do the figures compare. */
export async function probeBoards(folders: string[], label = ""): Promise<ProbeBoard[]> {
  const boards: ProbeBoard[] = [];
  for (const group of comparableGroups(folders, readProbeManifest, probeDifferences)) {
    const run = await readProbeRuns(group);
    const suiteOf = ({ model, tasks }: ProbeArm): string => JSON.stringify([model, tasks.map(({ name }) => name)]);
    for (const arms of groupBy(summariseProbes(run).arms, suiteOf).values()) boards.push(boardOf(run, arms, label));
  }
  return boards;
}

export function comparableGroups<Manifest>(
  folders: string[],
  read: (folder: string) => Manifest,
  differences: (a: Manifest, b: Manifest) => string[],
): string[][] {
  const runs = folders.map((folder) => ({ folder, manifest: read(folder) }));
  const groups: (typeof runs)[] = [];
  for (const run of runs) {
    const fitting = groups.find((group) =>
      group.every((each) => differences(each.manifest, run.manifest).length === 0),
    );
    if (fitting) fitting.push(run);
    else groups.push([run]);
  }
  return groups.map((group) => group.map(({ folder }) => folder));
}

function boardOf({ manifest, probes }: ProbeRun, arms: [ProbeArm, ...ProbeArm[]], label: string): ProbeBoard {
  const { by } = manifest.probe;
  const [{ model, tasks }] = arms;
  const ranked = arms.toSorted((a, b) => (b[by]?.value ?? 0) - (a[by]?.value ?? 0) || byText(a.toolset, b.toolset));
  const own = probes.filter((probe) => probe.model === model && arms.some(({ toolset }) => toolset === probe.toolset));
  const { comparisons } = summariseProbes({ manifest, probes: own }, { base: ranked[0]?.toolset });
  const { header, rows, textColumns } = scoreTable(ranked, comparisons, by);
  const table = {
    header: [...header, "definition tokens"],
    rows: rows.map((row, index) => [...row, { text: whole(ranked[index]?.definitionTokens ?? 0) }]),
    textColumns,
  };
  const method = `The probability of the ${MEASURE_NAMES[by]}, at temperature ${manifest.settings.temperature}, best first.`;
  const versus = ranked.length > 1 ? " A difference is from the first row, in points, for requests like these." : "";
  const overview = {
    header: ["Tool set", `Chance of the ${MEASURE_NAMES[by]}`, "Tokens of definitions"],
    rows: ranked.map((arm) =>
      [arm.toolset, percent(arm[by]?.value ?? 0), `≈${whole(arm.definitionTokens)}`].map((text) => ({ text })),
    ),
    textColumns: [0, 1, 2],
  };
  const opening = [
    `## ${markdownText(model)}`,
    markdownTable(overview),
    `From probes of the first decision on ${plural(tasks.length, "task")}${label}, and not from whole episodes.`,
  ];
  const details = [
    `## ${markdownText(model)}: probes of ${plural(tasks.length, "task")}${label}`,
    `${method}${versus} ${BLIND_SPOT}`,
    markdownTable(table),
  ];
  return { model, opening, details };
}
