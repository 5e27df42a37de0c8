import { overlap } from "../../base/words.js";
import type { Task } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { bindTask } from "../fit-task.js";
import { unmetByCalls } from "../score/task.js";
import { stems } from "./trivial-agents.js";

export interface GuessingBaseline {
  agent: keyof typeof AGENTS;
  right: number;
  tasks: number;
}

/** One way to pick the tools to call, from the request alone. */
type Strategy = (tools: OfferedTool[]) => (prompt: string) => OfferedTool[];

const byName = ({ name }: OfferedTool): string => name;
const byDescription = ({ name, description = "" }: OfferedTool): string => `${name} ${description}`;

const AGENTS = {
  "word matcher": [byName, byDescription].flatMap((textOf) => [sharedWords(textOf), rareWords(textOf)]),
  "calls everything": [(tools) => () => tools],
  "calls nothing": [() => () => []],
} satisfies Record<string, Strategy[]>;

/**
 * How often a trivial agent's choice of tools meets a task, at the best of its strategies. No tool runs, so arguments
 * are taken as right, and answers and the end state are not judged. A task that tests only those is left out, as is a
 * placeholder.
 */
export function measureGuessing(tasks: Task[], tools: OfferedTool[]): GuessingBaseline[] {
  const judged = tasks.flatMap((task) => {
    const { first, calls, ordered, max_calls, never } = bindTask(task, tools).expect;
    if (task.placeholder || [first, calls, max_calls, never].every((test) => test === undefined)) return [];
    const anyArguments = calls?.map(({ tool, names }) => ({ tool, names }));
    return [{ prompt: task.prompt, expect: { first, calls: anyArguments, ordered, max_calls, never } }];
  });
  const scoreOf = (strategy: Strategy): number => {
    const pick = strategy(tools);
    return judged.filter(({ prompt, expect }) => {
      const calls = pick(prompt).map(({ ownName }) => ({ tool: ownName, arguments: {}, outcome: "ok" as const }));
      return unmetByCalls(calls, expect).length === 0;
    }).length;
  };
  const agents = judged.length === 0 ? [] : (Object.keys(AGENTS) as GuessingBaseline["agent"][]);
  return agents.map((agent) => ({ agent, right: Math.max(...AGENTS[agent].map(scoreOf)), tasks: judged.length }));
}

function sharedWords(textOf: (tool: OfferedTool) => string): Strategy {
  return (tools) => {
    const texts = tools.map((tool) => stems(textOf(tool)));
    return (prompt) =>
      best(
        tools,
        texts.map((text) => overlap(stems(prompt), text)),
      );
  };
}

/** A word counts for more the fewer tools have it. */
function rareWords(textOf: (tool: OfferedTool) => string): Strategy {
  return (tools) => {
    const texts = tools.map((tool) => stems(textOf(tool)));
    const weightOf = (word: string): number =>
      Math.log((1 + texts.length) / texts.filter((text) => text.has(word)).length);
    return (prompt) => {
      const words = [...stems(prompt)];
      const scores = texts.map((text) => words.reduce((sum, word) => sum + (text.has(word) ? weightOf(word) : 0), 0));
      return best(tools, scores);
    };
  };
}

/** No tool where no word is shared. */
function best(tools: OfferedTool[], scores: number[]): OfferedTool[] {
  const top = Math.max(...scores);
  return top > 0 ? tools.filter((_, index) => index === scores.indexOf(top)) : [];
}
