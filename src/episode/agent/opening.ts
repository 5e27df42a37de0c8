import type { Message } from "../../model/types.js";
import type { Task, Turn } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { INSTRUCTIONS } from "./wording.js";

/** What a model has read before its first reply. */
export interface Opening {
  system: string;
  /** Earlier turns, given and not played. */
  history?: Message[];
  prompt: string;
}

type Given = Pick<Task, "system" | "history" | "prompt">;

/** What a tool set puts before a model. */
interface Offer {
  tools: Pick<OfferedTool, "name" | "ownName">[];
  instructions?: string;
}

export function openingOf(style: keyof typeof INSTRUCTIONS, given: Given, { tools, instructions }: Offer): Opening {
  const history = given.history?.flatMap((turn, index) => messagesOfTurn(turn, index, tools));
  return {
    system: [INSTRUCTIONS[style], instructions, given.system].filter(Boolean).join("\n\n"),
    ...(history?.length ? { history } : {}),
    prompt: given.prompt,
  };
}

export function openingMessages({ system, history = [], prompt }: Opening): Message[] {
  return [{ role: "system", text: system }, ...history, { role: "user", text: prompt }];
}

/** The messages of a task's first request, the same in an episode and in a probe. */
export function taskMessages(task: Given, offer: Offer): Message[] {
  return openingMessages(openingOf("task", task, offer));
}

function messagesOfTurn(turn: Turn, index: number, tools: Offer["tools"]): Message[] {
  if ("user" in turn) return [{ role: "user", text: turn.user }];
  if ("assistant" in turn) return [{ role: "assistant", text: turn.assistant, calls: [] }];
  const { tool, names = [tool] } = turn.call;
  const name = tools.find(({ ownName }) => names.includes(ownName))?.name ?? tool;
  // Nine letters and digits: the strictest form that a chat template asks of an id.
  const id = `given${String(index).padStart(4, "0")}`;
  return [
    { role: "assistant", text: "", calls: [{ id, name, arguments: turn.call.arguments }] },
    { role: "tool", callId: id, name, text: turn.result, isError: false },
  ];
}
