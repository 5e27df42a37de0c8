import { stringify } from "yaml";
import type { ServerFields } from "../../tools/live/format.js";
import { isReadOnly } from "../../tools/mcp/tool-list.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";

const READS = /^(get|list|read|search|find|describe|show|view|lookup|count|inspect)$/;
const SAYS_READS = /^\s*(get|list|read|search|find|describe|show|look|count|return|retrieve|fetch)(e?s)?\b/i;
const WRITES =
  /\b(add|append|cancel|clear|creat|delet|deploy|drop|edit|execut|insert|kill|mark|modif|mov|overwrit|post|publish|purg|remov|renam|replac|reset|restart|run|sav|send|set|start|stop|updat|upload|writ)(e|es|s|y|ies)?\b/i;

/** Tools that say nothing of their effects, but whose names and descriptions speak only of reading. */
export function proposeReaders(tools: ToolDefinition[]): string[] {
  return tools.flatMap(({ name, description = "", annotations }) => {
    if (annotations?.readOnlyHint !== undefined || annotations?.destructiveHint === true) return [];
    const words = name
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .split(/[^a-z]+/);
    const twoJobs = words.some((word) => ["and", "or", "then"].includes(word));
    // Further on, the word may be a noun, as in "archive_list", so the description must agree.
    const reads =
      READS.test(words[0] ?? "") || (words.some((word) => READS.test(word)) && SAYS_READS.test(description));
    return reads && !twoJobs && !WRITES.test(`${words.join(" ")} ${description}`) ? [name] : [];
  });
}

export function toolsetText(
  head: { name: string; server: ServerFields; snapshot: string },
  tools: ToolDefinition[],
  readers: string[],
): string {
  const blocked = tools.filter((tool) => !isReadOnly(tool) && !readers.includes(tool.name));
  const lines = [stringify(head, { lineWidth: 0 })];
  if (readers.length > 0) {
    lines.push(
      "# These really run. They are proposed from their wording alone: remove any that can change something.",
      "read_only:",
      ...readers.map((name) => `  - ${scalar(name)}`),
      "",
    );
  }
  if (blocked.length > 0) {
    lines.push(
      "# Any other tool that is not marked read-only runs only if it is listed here. Its calls are scored all the same.",
      "allow:",
      ...blocked.map(({ name }) => `  # - ${scalar(name)}`),
      "",
    );
  }
  lines.push(
    "# Try a wording without rebuilding the server:",
    "# override:",
    `#   ${scalar(tools[0]?.name ?? "tool")}: { description: Your new wording. }`,
    "",
  );
  return lines.join("\n");
}

/** Always on one line, so that a server's name for a tool cannot leave a comment. */
function scalar(text: string): string {
  return /^[\w.-]+$/.test(text) ? stringify(text).trim() : JSON.stringify(text);
}
