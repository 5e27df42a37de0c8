import { wordsOf } from "../../base/words.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";

const RUN_LENGTH = 4;

/** Each four words in a row that a request shares with a description. */
export function sharedRuns(request: string, description = ""): string[] {
  const described = new Set(runsOf(wordsOf(description), RUN_LENGTH));
  return runsOf(wordsOf(request), RUN_LENGTH).filter((run) => described.has(run));
}

/** In any case style, or with spaces. A name of one word is an ordinary word too, so it counts only when set apart. */
export function namesTool(request: string, { name }: Pick<ToolDefinition, "name">): boolean {
  const words = wordsOf(name);
  if (words.length > 1) return runsOf(wordsOf(request), words.length).includes(words.join(" "));
  const [word] = words;
  const setApart = `\`${word}\`|\\b${word}(\\(| (tool|function)\\b)|\\b(tool|function) \\W?${word}\\b`;
  return word !== undefined && new RegExp(setApart, "i").test(request);
}

function runsOf(words: string[], length: number): string[] {
  return words.slice(length - 1).map((_, start) => words.slice(start, start + length).join(" "));
}
