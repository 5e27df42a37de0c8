import { oneLine, wrapped } from "../../base/columns.js";
import { forTerminal } from "../../base/escape.js";
import { plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { textTable } from "../../base/table.js";
import { type Finding, someOf } from "./finding.js";
import type { Inspection } from "./inspect.js";

const MAX_ROWS = 10;
const MAX_MESSAGES = 5;

export function renderInspection(inspection: Inspection, { definitions = false } = {}): string {
  const { toolset, tools, tokens, contexts, findings, text } = inspection;
  const shares = contexts.map(({ size, share }) => `${(share * 100).toFixed(1)}% of ${size / 1024}k`);
  const shown = ["", "What a model sees (with native calls, its chat template lays out the same parts)", text];
  return forTerminal(
    [
      `${oneLine(toolset)}: ${plural(tools.length, "tool")}, about ${whole(tokens)} tokens in every request to the model`,
      `Share of a context window: ${shares.join(", ")}`,
      "",
      findings.length === 0 ? "No findings." : "Findings, the most serious first",
      ...findingLines(findings, tools.length),
      "",
      ...table(inspection),
      ...(definitions ? shown : []),
      "",
    ].join("\n"),
  );
}

function table({ tools, instructionTokens }: Inspection): string[] {
  const sorted = tools.toSorted((a, b) => b.tokens - a.tokens);
  const rest = sorted.length > MAX_ROWS + 1 ? sorted.splice(MAX_ROWS) : [];
  const total = (label: string, tokens: number): string[][] => (tokens > 0 ? [[label, "", "", "", whole(tokens)]] : []);
  return textTable([
    ["tokens by tool", "name", "description", "schema", "total"],
    ...sorted.map(({ name, parts, tokens }) => [
      name,
      ...[parts.name, parts.description, parts.schema, tokens].map(whole),
    ]),
    ...total(
      `(${rest.length} smaller tools)`,
      rest.reduce((sum, { tokens }) => sum + tokens, 0),
    ),
    ...total("(instructions)", instructionTokens),
  ]);
}

/** A rule has one heading, and tools with the same message share it, or a habit of the whole server would bury the rest. */
function findingLines(findings: Finding[], toolCount: number): string[] {
  const rules = groupBy(findings, ({ rule, severity }) => `${rule} (${severity})`);
  return [...rules].flatMap(([heading, found]) => {
    const messages = [...groupBy(found, ({ message }) => message)];
    const lines = messages.slice(0, MAX_MESSAGES).flatMap(([message, same]) => {
      const names = same.flatMap(({ tool, tools = [tool] }) => tools);
      const subject = names.length === toolCount && toolCount > 2 ? "every tool" : someOf(names);
      return [...wrapped(message, "    "), ...wrapped(subject, "      → ")];
    });
    const more = messages.length - MAX_MESSAGES;
    const { measured } = found[0];
    return [
      `  ${heading}${measured ? `, see tooltrial's ${measured}` : ""}`,
      ...lines,
      ...(more > 0 ? [`    And ${more} more, which --format json lists.`] : []),
    ];
  });
}
