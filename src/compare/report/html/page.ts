import { forXml } from "../../../base/escape.js";
import { METRICS } from "../metrics.js";
import { forestPlot } from "../plots/intervals.js";
import { tokenPartsPlot } from "../plots/token-parts.js";
import { tradeOffPlot } from "../plots/trade-off.js";
import type { Collected } from "../results.js";
import type { Table } from "../tables.js";
import type { ModelPart, Summary } from "../types.js";
import { partsOf, type View, viewOf, withCode } from "../view.js";
import { htmlDocument } from "./document.js";
import { gridHtml } from "./grid.js";
import { packTranscripts } from "./transcripts.js";
import { DIALOG, VIEWER } from "./viewer.js";

export async function renderHtml(summary: Summary, collected: Collected): Promise<string> {
  const transcripts = await packTranscripts(collected);
  const { lastSeed } = transcripts;
  const limit = lastSeed === undefined ? "" : ` Seeds after ${lastSeed} are counted, but only \`show\` prints them.`;
  const sections = partsOf(summary).flatMap((part) => {
    const view = viewOf(summary, part);
    const cells = part.script ? "" : "Solved out of played; ! marks episodes lost to errors. ";
    return [
      `<h2>${forXml(view.heading)}</h2>`,
      faint(view.preface.join(" ")),
      `<p class="verdict">${prose(view.closing)}</p>`,
      ...plotsOf(part)
        .filter(Boolean)
        .map((svg) => `<div class="scroll">${svg}</div>`),
      ...lists("What to change", view.advice),
      "<h3>Scenarios</h3>",
      faint(`${cells}Click a cell, or use the arrow keys and Enter, to see its transcripts side by side.${limit}`),
      gridHtml(part, collected.arms, transcripts),
      "<h3>Figures</h3>",
      ...view.tables.map(tableHtml),
      ...view.footnotes.map(({ mark, text }) => faint(`${mark} ${text}`)),
      ...lists("Episodes", view.facts),
    ];
  });
  return htmlDocument({
    title: `tooltrial: ${summary.models.map(({ name }) => name).join(", ")}`,
    body: ["<main>", "<h1>tooltrial report</h1>", ...sections, "</main>", DIALOG].join("\n"),
    script: VIEWER,
  });
}

function plotsOf({ model, script, arms, comparisons }: ModelPart): string[] {
  if (arms.every((arm) => arm.episodes === 0)) return [];
  if (script) return [tokenPartsPlot(arms)];
  const rates = comparisons.filter(({ metric }) => METRICS[metric].kind !== "count");
  const solved = rates.filter(({ metric }) => metric === "solved");
  const forests = solved.slice(0, 1).map(({ head }) => {
    return solved.length === 1
      ? forestPlot(`${head} against ${model.base}`, rates, ({ metric }) => METRICS[metric].label)
      : forestPlot(`Solved, against ${model.base}`, solved, (comparison) => comparison.head);
  });
  return [...forests, tradeOffPlot(arms), tokenPartsPlot(arms)];
}

function prose(text: string): string {
  return withCode(text, forXml, (name) => `<code>${forXml(name)}</code>`);
}

function faint(text: string): string {
  return `<p class="faint">${prose(text)}</p>`;
}

function lists(heading: string, perArm: View["advice"]): string[] {
  const items = perArm.map(
    ({ toolset, lines }) =>
      `<h4>${forXml(toolset)}</h4><ul>${lines.map((line) => `<li>${prose(line)}</li>`).join("")}</ul>`,
  );
  return items.length === 0 ? [] : [`<h3>${heading}</h3>`, ...items];
}

export function tableHtml({ header, rows, textColumns }: Table): string {
  const cell = (name: string, text: string, column: number, verdict?: string): string => {
    const kind = textColumns.includes(column) ? "words" : verdict;
    return `<${name}${kind ? ` class="${kind}"` : ""}>${forXml(text)}</${name}>`;
  };
  const head = header.map((text, column) => cell(text ? "th" : "td", text, column)).join("");
  const body = rows.map((row) =>
    row.map(({ text, verdict }, column) => cell(column === 0 ? "th" : "td", text, column, verdict)).join(""),
  );
  return `<div class="scroll"><table><thead><tr>${head}</tr></thead>
<tbody>${body.map((row) => `<tr>${row}</tr>`).join("\n")}</tbody></table></div>`;
}
