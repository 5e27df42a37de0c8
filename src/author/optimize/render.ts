import { oneLine, wrapped } from "../../base/columns.js";
import { fenced, forMarkdown, forTerminal } from "../../base/escape.js";
import { whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { textTable } from "../../base/table.js";
import { intervalText, lossText, MEASURE_NAMES, share, signed } from "../../compare/probe/figures.js";
import { markdownTable } from "../../compare/report/markdown.js";
import type { Optimization, ReportedEdit, ReportedTest } from "./result.js";

const LONGEST_IN_TEXT = 72;

interface Section {
  title: string;
  /** With its header. The last column holds words too, where `worded` is set. */
  table?: { rows: string[][]; worded?: boolean };
  items?: string[];
}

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
  const verify = report.verify ? `\n  ${oneLine(report.verify)}` : "";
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
  const { files, verify, patch } = report;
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

function headline({ toolset, model, improved, tokens: { before, after } }: Optimization): string {
  return `${toolset}${model ? ` on ${model}` : ""}: ${whole(before)}${improved ? ` → ${whole(after)}` : ""} tokens (o200k estimate)`;
}

function filesOf({ files: { toolset, plot } }: Optimization): string[] {
  if (toolset === undefined) return ["No tool set was written."];
  return [`Wrote ${toolset}${plot ? `, and a plot to ${plot}` : ""}. Once the server has the edits, this proves it:`];
}

function sectionsOf(report: Optimization, longest: number): Section[] {
  const { edits, trials, sealed, rejected, improved, tokens, by = "call", notes, patch } = report;
  const tests = [
    ...(rejected ? [testRow(`rejected, ${whole(rejected.tokens)} tokens`, rejected.sealed)] : []),
    ...(improved && "orders" in sealed ? [testRow(`written, ${whole(tokens.after)} tokens`, sealed)] : []),
  ];
  const last = "orders" in sealed ? sealed : rejected?.sealed;
  const sections: (Section | false | undefined)[] = [
    edits.length > 0 && editsSection(edits, longest),
    trials.length > 1 && {
      title: `Search: the ${MEASURE_NAMES[by]}, on requests that it was fitted to`,
      table: {
        rows: [
          ["design", "tokens", "score", ""],
          ...trials.map(({ name, tokens, score, kept }, index) => [
            name,
            whole(tokens),
            share(score),
            index === 0 ? "" : kept ? "kept" : "dropped",
          ]),
        ],
        worded: true,
      },
    },
    last && {
      title: `Sealed test: the ${MEASURE_NAMES[by]}, on ${whole(last.requests)} requests that the search never saw`,
      ...(tests.length === 0
        ? { items: [`The original has ${share(last.before)}.`] }
        : {
            table: {
              rows: [["design", "before", "after", "points", "95% interval", "as listed", "reversed"], ...tests],
            },
            items: last.losses.map((loss) => `lost in both orders: ${lossText(loss)}`),
          }),
    },
    patch &&
      patch.byHand.length > 0 && {
        title: "Not in the patch",
        items: patch.byHand.map(
          ({ place, reason, after }) => `${place}: ${reason}.${after ? ` New text: ${JSON.stringify(after)}` : ""}`,
        ),
      },
    notes.length > 0 && { title: "Notes", items: notes },
  ];
  return sections.filter((section) => section !== false && section !== undefined);
}

function testRow(name: string, test: ReportedTest): string[] {
  const { before, after, difference, orders } = test;
  return [
    name,
    share(before),
    share(after),
    signed(difference),
    intervalText(test),
    signed(orders.listed ?? 0),
    signed(orders.reversed ?? 0),
  ];
}

/** A tool's edits were tested together, so they stand under one sealed figure. */
function editsSection(edits: ReportedEdit[], longest: number): Section {
  const isMeasured = edits.some(({ effect }) => effect.search !== undefined || effect.sealed !== undefined);
  const row = (text: string, some: ReportedEdit[], effects: ReportedEdit["effect"] = {}): string[] => {
    const tokens = sum(some.map((edit) => edit.tokens));
    const figures = [effects.search, effects.sealed].map((value) => (value === undefined ? "" : signed(value)));
    const letters = [...text];
    const short = letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : text;
    return [short, `${tokens > 0 ? "+" : ""}${whole(tokens)}`, ...(isMeasured ? figures : [])];
  };
  const nameOf = (tools: string[]): string => (tools.length > 2 ? `${tools.length} tools` : tools.join(", "));
  const noise = groupBy(
    edits.filter(({ kind }) => kind === "schema"),
    ({ where }) => where,
  );
  const worded = groupBy(
    edits.filter(({ kind }) => kind !== "schema"),
    ({ tools }) => JSON.stringify(tools),
  );
  const rows = [
    ...[...noise].map(([where, same]) => row(`${nameOf(same.flatMap(({ tools }) => tools))}: drop ${where}`, same)),
    ...[...worded.values()].flatMap((own) => [
      row(nameOf(own[0].tools), own, { sealed: own[0].effect.sealed }),
      ...own.map((edit) => row(`  ${editText(edit)}`, [edit], { search: edit.effect.search })),
    ]),
  ];
  const rewrites = [...worded.values()].flatMap((own) => own.findLast(({ kind }) => kind === "rewrite") ?? []);
  return {
    title: isMeasured ? "Edits, and the change on each tool's tasks in points" : "Edits",
    table: { rows: [["", "tokens", ...(isMeasured ? ["search", "sealed"] : [])], ...rows] },
    items: rewrites.map(({ tools, after }) => `${tools[0]} → "${after}"`),
  };
}

function editText({ kind, where, before }: ReportedEdit): string {
  if (kind === "rewrite") return `new ${where}`;
  const place = where === "description" ? "" : ` from ${where.replace(/^argument /, "")}`;
  return `${kind}${place}${kind === "move" ? " to the instructions" : ""}: "${before}"`;
}
