import { parse } from "node:path";
import { InputError } from "../../../base/errors.js";
import { isRecord } from "../../../base/input/conform.js";
import { readText } from "../../../base/input/text.js";
import { wordsOf } from "../../../base/words.js";
import { type Case, exactly, type Note, readCase, Unsupported } from "./case.js";
import type { Expect } from "./expectations.js";
import { jsonIn } from "./records.js";

const HEADINGS = {
  prompt: /^(user )?(prompt|request|query|question|input|text|message)s?$/,
  tool: /^(expected )?(tool|function)s?( name)?$|^expected$/,
  arguments: /^(expected )?(arguments|args|parameters)$/,
  name: /^(name|id)$/,
};
const NO_TOOL = /^(none|no[ _-]tool|null|n\/a|-)$/i;

interface Row {
  cells: string[];
  line: number;
}

export function csvCases(file: string): Case[] {
  const all = rowsOf(readText(file), file);
  // A spreadsheet may have a title above its header.
  const headerAt = all.findIndex((row) => columnIn(row, "prompt") >= 0 && columnIn(row, "tool") >= 0);
  const hasHeader = headerAt >= 0;
  const top = all[Math.max(headerAt, 0)] ?? { cells: [], line: 1 };
  if (!hasHeader && (top.cells.length !== 2 || columnIn(top, "prompt") >= 0 || columnIn(top, "tool") >= 0)) {
    throw new InputError([
      {
        file,
        line: top.line,
        message: 'needs a column "prompt" and a column "tool". Name them in its first row.',
      },
    ]);
  }
  return all.slice(headerAt + 1).map(({ cells, line }, index) => {
    const cell = (key: keyof typeof HEADINGS): string =>
      cells[hasHeader ? columnIn(top, key) : ["prompt", "tool"].indexOf(key)]?.trim() ?? "";
    const document = { file, value: cells, lineOf: () => line };
    return readCase(cell("name") || `${parse(file).name}-${index + 1}`, { document }, (note) => {
      if (cells.slice(top.cells.length).some(Boolean))
        throw new Unsupported("it has too many cells. Put quotes around the prompt");
      if (cell("prompt") === "") throw new Unsupported("it has no prompt");
      return { task: { prompt: cell("prompt"), expect: expectationOf(cell("tool"), cell("arguments"), note) } };
    });
  });
}

function columnIn({ cells }: Row, key: keyof typeof HEADINGS): number {
  return cells.findIndex((cell) => HEADINGS[key].test(wordsOf(cell).join(" ")));
}

function expectationOf(tools: string, argumentsText: string, note: Note): Expect {
  if (tools === "") note("its empty tool is read as no call");
  if (tools === "" || NO_TOOL.test(tools)) return { calls: [] };
  const names = tools
    .split(/[|,;]/)
    .map((name) => name.trim())
    .filter(Boolean);
  const args = argumentsText === "" ? {} : jsonIn(argumentsText);
  if (!isRecord(args)) throw new Unsupported("its arguments are no JSON object");
  if (names.length > 1 && argumentsText !== "") note("its arguments are left out, since it names several tools");
  if (tools.includes("|")) return { first: names };
  return { calls: names.map((tool) => ({ tool, arguments: names.length === 1 ? exactly(args) : undefined })) };
}

/** RFC 4180, with the separator that the header uses: spreadsheets write semicolons where a comma is decimal. */
function rowsOf(whole: string, file: string): Row[] {
  const declared = /^sep=([,;\t])\n/.exec(whole);
  const text = `${whole.slice(declared?.[0].length)}\n`;
  const lines = text
    .replace(/"[^"]*"/g, (quoted) => quoted.replace(/[,;\t\n]/g, " "))
    .trim()
    .split("\n", 20);
  const isHeader = (line: string): boolean => columnIn({ cells: line.split(/[,;\t]/), line: 0 }, "tool") >= 0;
  const opening = lines.find(isHeader) ?? lines[0] ?? "";
  const separator = declared?.[1] ?? ["\t", ";", ","].find((each) => opening.includes(each)) ?? ",";
  const cell = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|(?! *")([^${separator}\\n]*))([${separator}\\n])`, "y");
  const rows: Row[] = [];
  let line = declared ? 2 : 1;
  let row: Row = { cells: [], line };
  while (cell.lastIndex < text.length) {
    const [matched, quoted, plain = "", end] = cell.exec(text) ?? [];
    if (matched === undefined) {
      throw new InputError([
        { file, line, message: 'has a quote that does not close its cell. Write "" for one inside it.' },
      ]);
    }
    row.cells.push(quoted?.replaceAll('""', '"') ?? plain);
    line += matched.split("\n").length - 1;
    if (end !== "\n") continue;
    if (row.cells.some((each) => each.trim() !== "")) rows.push(row);
    row = { cells: [], line };
  }
  return rows;
}
