import { sum } from "../../../base/stats/sample.js";
import type { Probe } from "../../../episode/probe/record.js";
import type { Measure } from "../../../run/probe/settings.js";
import { changeOf, meanChange, type Pair, pairUp } from "../bounds.js";
import { SMALLEST_LOSS, shareOf } from "../moves.js";
import { type Edit, toolsOf } from "./edits.js";
import { type Judged, pairsFor } from "./judge.js";

export interface Suspect {
  /** The tools that the edit changed. Empty for the edit to the instructions. */
  tools: string[];
  /** The share of the loss that undoing it wins back. Absent where it was not tried. */
  recovered?: number;
  /** It is the only edit, or undoing it wins back half of the loss, on the suite or on a tool that failed. */
  guilty: boolean;
}

interface Inquiry {
  edits: Edit[];
  pairs: Pair[];
  judged: Judged;
  by: Measure;
  /** Probes head without the edit, on the tasks of these names. Undefined once time has run out. */
  probeUndone(edit: Edit, tasks: Set<string>): Promise<Probe[] | undefined>;
}

/** Each edit that is tried costs a prefix and these tasks. */
const MOST = { edits: 8, tasksOfSuite: 6, tasksOfTool: 3, tools: 4 };
const GUILTY = 0.5;
const EXPLAINED = 0.9;

/** Undoes one edit at a time on the tasks that lost most, the likeliest first, until the losses are explained. */
export async function blame({ edits, pairs, judged, by, probeUndone }: Inquiry): Promise<Suspect[]> {
  if (edits.length === 1) return edits.map((edit) => ({ tools: toolsOf(edit), guilty: true }));
  const worst = (some: Pair[], count: number): Pair[] =>
    some
      .filter((pair) => changeOf(pair, by).value <= -SMALLEST_LOSS)
      .sort((a, b) => changeOf(a, by).value - changeOf(b, by).value)
      .slice(0, count);
  const failed = judged.tools.filter(({ standing }) => standing === "past").slice(0, MOST.tools);
  const losses = [
    ...(judged.standing === "past" ? [worst(pairs, MOST.tasksOfSuite)] : []),
    ...failed.map(({ tool }) => worst(pairsFor(tool, pairs), MOST.tasksOfTool)),
  ].filter((loss) => loss.length > 0);
  const lost = [...new Set(losses.flat())];
  const names = new Set(lost.map(({ base }) => base.scenario));

  const suspects: Suspect[] = [];
  let unexplained = losses;
  for (const edit of edits.toSorted((a, b) => suspicion(b, lost) - suspicion(a, lost))) {
    const tried = unexplained.length > 0 && suspects.length < MOST.edits && (await probeUndone(edit, names));
    if (!tried) {
      suspects.push({ tools: toolsOf(edit), guilty: false });
      continue;
    }
    const recoveredOf = (loss: Pair[]): number => {
      const ofBase = loss.map(({ base }) => base);
      return 1 - meanChange(pairUp(ofBase, tried), by).value / meanChange(loss, by).value;
    };
    const guilty = losses.some((loss) => recoveredOf(loss) >= GUILTY);
    suspects.push({ tools: toolsOf(edit), recovered: recoveredOf(lost), guilty });
    unexplained = unexplained.filter((loss) => recoveredOf(loss) < EXPLAINED);
  }
  return suspects;
}

/** How much of the lost tasks' probability left or reached the edited tools. The instructions bear on them all. */
function suspicion(edit: Edit, lost: Pair[]): number {
  const tools = toolsOf(edit);
  if (tools.length === 0) return SMALLEST_LOSS * lost.length;
  const moved = (tool: string, { base, head }: Pair): number =>
    Math.abs(shareOf(head, tool) - shareOf(base, tool)) + Number(base.acceptable.includes(tool));
  return sum(tools.flatMap((tool) => lost.map((pair) => moved(tool, pair))));
}
