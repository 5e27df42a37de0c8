import { unicodeEscape } from "../../base/escape.js";
import { renderCsv } from "./csv.js";
import { renderMarkdown } from "./markdown.js";
import { collect } from "./results.js";
import { openRuns } from "./runs.js";
import { summaryOf } from "./summary.js";
import { renderText } from "./text.js";

export const REPORT_FORMATS = ["text", "markdown", "json", "csv", "html"] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

export async function renderReport(
  folders: string[],
  format: ReportFormat,
  options: { colour?: boolean; base?: string } = {},
): Promise<string> {
  const collected = await collect(openRuns(folders));
  const summary = summaryOf(collected, options.base);
  switch (format) {
    case "text":
      return renderText(summary, options.colour ?? false);
    case "markdown":
      return renderMarkdown(summary);
    case "json":
      return jsonText(summary);
    case "csv":
      return renderCsv(summary);
    case "html":
      return (await import("./html/page.js")).renderHtml(summary, collected);
  }
}

export function jsonText(value: object): string {
  return `${JSON.stringify(value, null, 2).replace(OBEYED_BY_TERMINALS, unicodeEscape)}\n`;
}

/** What `JSON.stringify` lets through. */
const OBEYED_BY_TERMINALS = /[\u007f-\u009f\u202A-\u202E\u2066-\u2069]/g;
