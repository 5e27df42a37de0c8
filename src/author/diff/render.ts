import { oneLine } from "../../base/columns.js";
import { forMarkdown } from "../../base/escape.js";
import { plural, whole } from "../../base/figures.js";
import { changeSections } from "../../tools/diff/lines.js";
import type { Diff } from "./diff.js";

const MAX_TOKEN_ROWS = 5;

export function renderDiffText(diff: Diff): string {
  const sections = sectionsOf(diff).map(({ title, items }) =>
    [title, ...items.map((item) => `  ${oneLine(item)}`)].join("\n"),
  );
  return `${[oneLine(`${diff.base} → ${diff.head}`), ...sections, verdict(diff)].join("\n\n")}\n`;
}

export function renderDiffMarkdown(diff: Diff): string {
  const sections = sectionsOf(diff).map(
    ({ title, items }) => `### ${title}\n\n${items.map((item) => `- ${forMarkdown(item)}`).join("\n")}`,
  );
  const top = ["## tooltrial diff", verdict(diff), forMarkdown(`${diff.base} → ${diff.head}`)];
  return `${[...top, ...sections].join("\n\n")}\n`;
}

function verdict({ changes }: Diff): string {
  const breaking = changes.filter(({ impact }) => impact === "breaking").length;
  if (breaking > 0) return `${plural(breaking, "breaking change")}.`;
  return changes.length === 0 ? "No changes." : "No breaking changes.";
}

function growth(base: number, head: number): string {
  if (base === head || base === 0) return "";
  const size = (100 * Math.abs(head - base)) / base;
  return ` (${head > base ? "+" : "-"}${size < 1 ? size.toPrecision(1) : whole(size)}%)`;
}

function sectionsOf({ changes, tokens }: Diff): { title: string; items: string[] }[] {
  const sections = changeSections(changes);
  const { base, head, tools } = tokens;
  const items = [
    `${whole(base)} → ${whole(head)} in every request to the model${growth(base, head)}`,
    ...tools.slice(0, MAX_TOKEN_ROWS).map((row) => `${row.tool}: ${whole(row.base)} → ${whole(row.head)}`),
  ];
  return [
    ...sections.filter(({ impact }) => impact !== "noise"),
    { title: "Estimated tokens", items },
    ...sections.filter(({ impact }) => impact === "noise"),
  ];
}
