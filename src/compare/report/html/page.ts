import { forXml } from "../../../base/escape.js";
import { overviewTable } from "../overview.js";
import { forestPlot } from "../plots/intervals.js";
import { lossesPlot } from "../plots/losses.js";
import { tokenPartsPlot } from "../plots/token-parts.js";
import { tradeOffPlot } from "../plots/trade-off.js";
import type { Collected } from "../results.js";
import type { Cell, Table } from "../tables.js";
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
      foundHtml(view, part),
      `<div class="overview">${tableHtml(overviewTable(part))}</div>`,
      faint(view.preface.join(" ")),
      `<div class="plots">${plotsOf(part).join("")}</div>`,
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
  return [lossesPlot(arms, model.name), forestPlot(comparisons, model.base), tokenPartsPlot(arms), tradeOffPlot(arms)];
}

/** Names stand out, since "naive" or "compact" would read as plain words. */
function foundHtml({ headline, details }: View, { arms }: ModelPart): string {
  const names = new Set(arms.map(({ toolset }) => toolset));
  const marked = (sentence: string): string =>
    sentence
      .split(/([,.:]?(?: |$))/)
      .map((piece) => (names.has(piece) ? `<b>${forXml(piece)}</b>` : forXml(piece)))
      .join("");
  const rest = details.map((sentence) => `<p class="faint">${marked(sentence)}</p>`);
  return `<div class="verdict"><p>${marked(headline)}</p>${rest.join("")}</div>`;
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
  const cell = (name: string, { text, verdict, tag }: Cell, column: number): string => {
    const kinds = [textColumns.includes(column) && "words", verdict].filter(Boolean).join(" ");
    const after = tag ? ` <span class="tag">${forXml(tag)}</span>` : "";
    return `<${name}${kinds ? ` class="${kinds}"` : ""}>${forXml(text)}${after}</${name}>`;
  };
  const head = header.map((text, column) => cell(text ? "th" : "td", { text }, column)).join("");
  const body = rows.map((row) => row.map((each, column) => cell(column === 0 ? "th" : "td", each, column)).join(""));
  return `<div class="scroll"><table><thead><tr>${head}</tr></thead>
<tbody>${body.map((row) => `<tr>${row}</tr>`).join("\n")}</tbody></table></div>`;
}
