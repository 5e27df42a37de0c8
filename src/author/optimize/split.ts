import { hashOf } from "../../base/hash.js";
import { byText, groupBy } from "../../base/lists.js";
import { CLUSTERS_FOR_GENERAL_SCOPE } from "../../base/stats/sample.js";
import { wordsOf } from "../../base/words.js";
import { firstMoves } from "../../episode/probe/task.js";
import type { Task } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

/** Fewer sealed requests than half of this say nothing about others. */
export const LEAST_REQUESTS = 2 * CLUSTERS_FOR_GENERAL_SCOPE;

export interface Split {
  search: Task[];
  sealed: Task[];
}

/** Deals each tool's requests to the two parts in turn. No score, and no order in a file, has a say in it. */
export function splitTasks(tasks: Task[], tools: OfferedTool[]): Split {
  const requests = [...groupBy(joinRepeats(tasks), ({ cluster }) => cluster)].map(([cluster, members]) => {
    const right = [...new Set(members.flatMap((task) => rightTools(task, tools)))].sort();
    return { members, place: `${JSON.stringify(right)} ${hashOf(cluster)}` };
  });
  requests.sort((a, b) => byText(a.place, b.place));
  const part = (turn: number): Task[] => requests.flatMap(({ members }, index) => (index % 2 === turn ? members : []));
  return { sealed: part(0), search: part(1) };
}

export function rightTools(task: Task, tools: OfferedTool[]): string[] {
  return firstMoves(task, tools).acceptable;
}

export function countRequests(tasks: { cluster: string }[]): number {
  return new Set(tasks.map(({ cluster }) => cluster)).size;
}

/** A request that stands twice is its own paraphrase, whether or not the file says so. */
function joinRepeats(tasks: Task[]): Task[] {
  const joined = new Map<string, string>();
  const rootOf = (cluster: string): string => (joined.has(cluster) ? rootOf(joined.get(cluster) as string) : cluster);
  const alike = groupBy(tasks, ({ prompt, system, history }) => JSON.stringify([wordsOf(prompt), system, history]));
  for (const same of alike.values()) {
    const [first = "", ...others] = [...new Set(same.map(({ cluster }) => rootOf(cluster)))].sort();
    for (const other of others) joined.set(other, first);
  }
  return tasks.map((task) => ({ ...task, cluster: rootOf(task.cluster) }));
}
