import { forTerminal } from "../../../base/escape.js";
import { plural, whole } from "../../../base/figures.js";
import type { Generated } from "./generate.js";

export function generatedText(result: Generated, output: string): string {
  const { model, kept, added, addedWithoutCall, placeholdersReplaced, gaps, evaluatedTokens } = result;
  if (added === 0 && gaps.length === 0)
    return forTerminal(`${output} has enough tasks for every tool. Its ${plural(kept, "task")} stay as they are.`);
  const dropped = Object.entries(result.dropped).map(([fault, count]) => `${whole(count)} ${fault}`);
  const short = gaps.map(
    ({ tool, missing }) => `${missing} ${tool === undefined ? "that expect no call" : `for ${tool}`}`,
  );
  const lines = [
    `${model} wrote ${plural(added, "task")} to ${output}, ${whole(addedWithoutCall)} of them expecting no call` +
      `${evaluatedTokens ? `, in ${whole(evaluatedTokens)} evaluated tokens` : ""}.`,
    kept > 0 && `Kept ${plural(kept, "task")}.`,
    placeholdersReplaced > 0 && `Replaced ${plural(placeholdersReplaced, "placeholder")}.`,
    dropped.length > 0 && `Drafts dropped: ${dropped.join(", ")}.`,
    short.length > 0 &&
      `Still missing: ${short.join(", ")}. Run "tooltrial tasks generate" again, name a stronger --model, or write them yourself.`,
    added > 0 && "Read them before you rely on them, and correct or delete any that is unfair.",
  ];
  return forTerminal(lines.filter(Boolean).join("\n"));
}
