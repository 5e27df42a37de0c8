import { oneLine, wrapped } from "../../base/columns.js";
import { forTerminal } from "../../base/escape.js";
import { textTable } from "../../base/table.js";
import type { Inspection } from "./inspect.js";

/** The long text comes first, so that the figures and findings are what stays on the screen. */
export function renderInspection(inspection: Inspection): string {
  const { toolset, tools, tokens, contexts, findings, text } = inspection;
  const shares = contexts.map(({ size, share }) => `${(share * 100).toFixed(1)}% of ${size / 1024}k`);
  return forTerminal(
    [
      "What a model sees (with native calls, its chat template lays out the same parts)",
      text,
      "",
      `${oneLine(toolset)}: ${tools.length} ${tools.length === 1 ? "tool" : "tools"}, about ${tokens} tokens at every step (o200k estimate)`,
      `Share of a context: ${shares.join(", ")}`,
      "",
      ...table(inspection),
      "",
      findings.length === 0 ? "No findings." : "Findings",
      ...findingLines(findings),
      "",
    ].join("\n"),
  );
}

function table({ tools, instructionTokens }: Inspection): string[] {
  const rows = [
    ["tool", "name", "description", "schema", "total"],
    ...tools
      .toSorted((a, b) => b.tokens - a.tokens)
      .map(({ name, parts, tokens }) =>
        [oneLine(name), parts.name, parts.description, parts.schema, tokens].map(String),
      ),
    ...(instructionTokens > 0 ? [["(instructions)", "", "", "", String(instructionTokens)]] : []),
  ];
  return textTable(rows);
}

/** Tools with the same finding share it, or a habit of the whole server would bury the rest. */
function findingLines(findings: Inspection["findings"]): string[] {
  const toolsOf = new Map<string, string[]>();
  for (const { tool, rule, message, measured } of findings.toSorted((a, b) => a.rule.localeCompare(b.rule))) {
    const text = `${rule}: ${message}${measured ? ` See tooltrial's ${measured}` : ""}`;
    toolsOf.set(text, [...(toolsOf.get(text) ?? []), tool]);
  }
  return [...toolsOf].flatMap(([text, tools]) => [...wrapped(text, "  ", 4), ...wrapped(tools.join(", "), "    → ")]);
}
