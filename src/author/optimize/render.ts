import { oneLine, wrapped } from "../../base/columns.js";
import { fenced, forMarkdown, forTerminal } from "../../base/escape.js";
import { whole } from "../../base/figures.js";
import { textTable } from "../../base/table.js";
import { markdownTable } from "../../compare/report/markdown.js";
import type { Optimization } from "./result.js";
import type { Section } from "./section.js";
import { structureSections } from "./structure/sections.js";
import { wordingSections } from "./wording-sections.js";

const LONGEST_IN_TEXT = 72;

export function renderText(report: Optimization): string {
  const sections = sectionsOf(report, LONGEST_IN_TEXT).map(({ title, table, items = [] }) => [
    oneLine(title),
    ...(table ? textTable(table.rows, { textColumns: textColumns(table) }).map((row) => `  ${row}`) : []),
    ...items.flatMap((item) => wrapped(item, "  ", 4)),
  ]);
  // Last and whole, so that `git apply` can read the report as it is.
  const diff = report.patch?.diff.split("\r").map(forTerminal).join("\r");
  const blocks = [
    [oneLine(headline(report))],
    ...sections,
    wrapped(report.message),
    ...filesOf(report).map((line) => [oneLine(line)]),
  ];
  const command = report.verify ?? report.next;
  const verify = command ? `\n  ${oneLine(command)}` : "";
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}${verify}\n${diff ? `\n${diff}` : ""}`;
}

export function renderMarkdown(report: Optimization): string {
  const sections = sectionsOf(report, Infinity).flatMap(({ title, table, items = [] }) => {
    const [header = [], ...rows] = table?.rows ?? [];
    return [
      `### ${forMarkdown(title)}`,
      table &&
        markdownTable({
          header,
          rows: rows.map((row) => row.map((text) => ({ text }))),
          textColumns: textColumns(table),
        }),
      items.map((item) => `- ${forMarkdown(item)}`).join("\n"),
    ];
  });
  const { files, next, verify = next, patch } = report;
  const blocks = [
    "## tooltrial optimize",
    `**${forMarkdown(report.message)}**`,
    forMarkdown(headline(report)),
    ...sections,
    files.plot &&
      `![Success against tokens](${files.plot.split(/[\\/]/).map(encodeURIComponent).join("/").replace(/[()]/g, "\\$&")})`,
    ...filesOf(report).map(forMarkdown),
    verify && fenced(verify),
    patch?.diff && fenced(patch.diff.trimEnd()).replace("text", "diff"),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function textColumns({ rows, worded }: NonNullable<Section["table"]>): number[] {
  return worded ? [0, (rows[0]?.length ?? 1) - 1] : [0];
}

function headline({ toolset, model, improved, simulated, tokens: { before, after } }: Optimization): string {
  const of = simulated ? " of definitions, calls and results on the way to the evidence" : "";
  return `${toolset}${model ? ` on ${model}` : ""}: ${whole(before)}${improved ? ` → ${whole(after)}` : ""} tokens${of} (o200k estimate)`;
}

function filesOf({ files: { toolset, plot }, simulated }: Optimization): string[] {
  if (toolset === undefined) return ["No tool set was written."];
  if (simulated) return [`Wrote ${toolset}. This shows whether it solves more whole episodes:`];
  return [`Wrote ${toolset}${plot ? `, and a plot to ${plot}` : ""}. Once the server has the edits, this proves it:`];
}

function sectionsOf(report: Optimization, longest: number): Section[] {
  const { simulated, notes } = report;
  const own = simulated ? structureSections(report) : wordingSections(report, longest);
  return [...own, notes.length > 0 && { title: "Notes", items: notes }].filter((section) => !!section);
}
