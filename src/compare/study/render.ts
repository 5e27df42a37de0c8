import { wrapped } from "../../base/columns.js";
import { percent, whole } from "../../base/figures.js";
import type { Interval } from "../../base/stats/sample.js";
import { differenceText } from "../report/figures.js";
import { markdownText } from "../report/markdown.js";
import { adviceFrom } from "./advice.js";
import type { Findings, Row } from "./findings.js";
import { RULES } from "./rules.js";
import { agreementOn, caveatsOn, verdictOn } from "./verdicts.js";

const KEY =
  "Figures are the rule kept / broken, then the difference in points. A probe's interval allows for the number of rules. Those of episodes and of a search are plain 95% ones.";

const AGREEMENTS = { agree: "agree", disagree: "DISAGREE, open", "cannot tell": "cannot tell" };

/** Each is empty where its figure was not measured. */
const COLUMNS: Record<string, (row: Row) => string | undefined> = {
  Probe: ({ rule, probe }) =>
    probe && `${rule.probe?.decision ?? "held-out half"} ${rates(probe.after, probe.before, probe)}`,
  Solved: ({ episodes }) => episodes && rates(episodes.solved.headValue, episodes.solved.baseValue, episodes.solved),
  "Evidence reached": ({ episodes }) => episodes?.evidence && inPoints(episodes.evidence),
  Tokens({ episodes }) {
    if (episodes === undefined) return undefined;
    const { difference, interval } = differenceText(episodes.tokens);
    return `${episodes.estimated ? "≈" : ""}${difference} ${interval} on ${whole(episodes.tokens.baseValue)}`;
  },
  "Probe and episodes"(row) {
    const agreement = agreementOn(row);
    return agreement && AGREEMENTS[agreement];
  },
};

export function findingsText(all: Findings[]): string {
  const { heading, items } = adviceFrom(all);
  const blocks = all.flatMap((findings) => [
    [`${findings.model}${findings.script ? "" : `. ${KEY}`}`, ...findings.notes].flatMap((line) => wrapped(line)),
    ...rowsOf(findings).map((row) => [
      ...wrapped(`${row.rule.claim}: ${verdictText(row)}`),
      ...wrapped(`${row.rule.keeps} / ${row.rule.breaks}`, "  "),
      ...columnsOf(findings).flatMap(([title, cell]) => {
        const text = cell(row);
        return text ? wrapped(text, `  ${title.toLowerCase().padEnd(20)}`) : [];
      }),
    ]),
  ]);
  const advice = [...wrapped(heading), ...items.flatMap((item) => wrapped(item, "- "))];
  return `${[advice, ...blocks].map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** One table of the first model, with a column for each other one. A row's anchor is what `inspect` points to. */
export function findingsMarkdown(all: Findings[]): string {
  const { heading, items } = adviceFrom(all);
  const list = (lines: string[]): string => lines.map((text) => `- ${markdownText(text)}`).join("\n");
  const [own, ...others] = all;
  if (own === undefined) return `${markdownText(heading)}\n`;
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const columns = columnsOf(own);
  const header = ["Rule", "Verdict", ...columns.map(([title]) => title), ...others.map(({ model }) => model)];
  const rows = rowsOf(own, others).map((row) => {
    const theirs = others.map((other) => briefly(other, row));
    const cells = [verdictText(row), ...columns.map(([, cell]) => cell(row)), ...theirs];
    return [
      `<a id="${row.rule.id}"></a>${markdownText(row.rule.claim)}`,
      ...cells.map((text) => markdownText(text ?? "")),
    ];
  });
  const notes = all.flatMap(({ model, notes }) => (model === own.model ? notes : [`${model}: ${notes.join(" ")}`]));
  const table = [header.map(markdownText), header.map(() => ":--"), ...rows].map(line).join("\n");
  return `${[markdownText(heading), list(items), table, list([KEY, ...notes])].filter(Boolean).join("\n\n")}\n`;
}

/** In the plan's order, with an empty row for a rule that only the others have. */
function rowsOf({ rows }: Findings, others: Findings[] = []): Row[] {
  const rules = RULES.filter(({ id }) => rows.has(id) || others.some((other) => other.rows.has(id)));
  const further = [...rows.values()].filter(({ rule }) => !RULES.includes(rule));
  return [...rules.map((rule) => rows.get(rule.id) ?? { rule }), ...further];
}

function columnsOf({ script, rows }: Findings): [string, (row: Row) => string | undefined][] {
  return Object.entries(COLUMNS).filter(
    ([title, cell]) => (!script || title === "Tokens") && [...rows.values()].some(cell),
  );
}

function briefly({ rows, script }: Findings, { rule }: Row): string | undefined {
  const row = rows.get(rule.id);
  if (row === undefined || script) return undefined;
  const figures = row.probe ?? row.episodes?.solved;
  const marks = [
    ...(row.probe?.caveats ?? caveatsOn(row)),
    ...(agreementOn(row) === "disagree" ? ["episodes DISAGREE"] : []),
  ];
  return [`${verdictOn(row)}${figures ? `: ${inPoints(figures)}` : ""}`, ...marks].join("; ");
}

function verdictText(row: Row): string {
  return [verdictOn(row), ...caveatsOn(row)].join("; ");
}

type Change = Interval & { difference: number };

function rates(kept: number, broken: number, change: Change): string {
  return `${percent(kept)} / ${percent(broken)}: ${inPoints(change)}`;
}

function inPoints({ difference, low, high }: Change): string {
  const text = differenceText({ metric: "solved", difference, low, high });
  return `${text.difference} ${text.interval}`;
}
