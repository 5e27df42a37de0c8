import { hashOf } from "../../base/hash.js";
import { byText, groupBy } from "../../base/lists.js";
import { CLUSTERS_FOR_GENERAL_SCOPE } from "../../base/stats/sample.js";
import { wordsOf } from "../../base/words.js";
import { firstMoves } from "../../episode/probe/task.js";
import { groupOf } from "../../scenario/kinds.js";
import type { Incident, Question } from "../../scenario/load.js";
import type { Task } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";

/** Fewer sealed requests or causes than half of this say nothing about others. */
export const LEAST_CLUSTERS = 2 * CLUSTERS_FOR_GENERAL_SCOPE;

export type Simulated = Incident | Question;

export interface Split<T = Task> {
  search: T[];
  sealed: T[];
}

/** By request, so that each tool has some in both parts. */
export function splitTasks(tasks: Task[], tools: OfferedTool[]): Split {
  const requests = groupBy(joinRepeats(tasks), ({ cluster }) => cluster);
  return deal(requests, (task) => rightTools(task, tools));
}

/** By cause, so that each difficulty is in both parts. */
export function splitScenarios(scenarios: Simulated[]): Split<Simulated> {
  return deal(groupBy(scenarios, causeOf), (scenario) => [groupOf(scenario).difficulty ?? ""]);
}

/** In an order that mixes the difficulties. */
export function byCause(scenarios: Simulated[]): Simulated[][] {
  return [...groupBy(scenarios, causeOf)].sort(([a], [b]) => byText(hashOf(a), hashOf(b))).map(([, same]) => same);
}

function causeOf(scenario: Simulated): string {
  return groupOf(scenario).cluster;
}

/** Deals the clusters with the same labels to the two parts in turn. No score, and no order in a file, has a say in it. */
function deal<T>(clusters: Map<string, T[]>, labelsOf: (item: T) => string[]): Split<T> {
  const placed = [...clusters].map(([cluster, members]) => {
    const labels = [...new Set(members.flatMap(labelsOf))].sort();
    return { members, place: `${JSON.stringify(labels)} ${hashOf(cluster)}` };
  });
  placed.sort((a, b) => byText(a.place, b.place));
  const part = (turn: number): T[] => placed.flatMap(({ members }, index) => (index % 2 === turn ? members : []));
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
