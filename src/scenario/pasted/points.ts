import type { PointsEvent } from "../types.js";
import { fromZero, readingsOf } from "./clock.js";
import { isGap, isNumber, readNumbers } from "./numbers.js";
import { type Stamp, stampInRow } from "./stamps.js";

/** Excel's `sep=`, a comment, a rule, empty cells, and the count of rows that psql and MySQL end with. */
const NOT_A_ROW =
  /^\s{0,99}(?:"?sep=|[,;"\s]{1,999}$|#|[-+=|:]{3}|[┌├└╭╰]|\| ?:?-{3}|\(\d{1,9} rows?\)|\d{1,9} rows? in set)/;
/** A column may be named `5xx` or `10.0.0.1:9100`. */
const LIKE_A_TIME = /^\W{0,9}\d{1,20}(?![A-Za-z\d])|(?<![\d.])\d\d?:\d\d(?!\d)/;
const UNIT = /^(?:%|[kKMGTP]i?[Bb]?|[Bb]|[mµun]?s|min|h)(?:\/s)?$/;
/** Stands in for the stamp while a row is split, since a stamp may hold any separator. */
const TIME = "\0";

interface Table {
  separator: string;
  names: string[];
  rows: string[][];
}

/** Rows of a timestamp and values, as a dashboard, a spreadsheet or a database exports them; else what is wrong. */
export function readPoints(
  pasted: string[],
  column: string | number | undefined,
  warn: (text: string) => void,
): PointsEvent["points"] | string {
  const all = pasted.filter((line) => !NOT_A_ROW.test(line));
  // A first row whose time cannot be read must not pass for a header.
  const start = all.findIndex((line) => LIKE_A_TIME.test(line) || stampInRow(line) !== undefined);
  if (start < 0) return notAPoint(all[0] ?? pasted[0]);
  const lines = all.slice(start);
  const stamps = lines.map(stampInRow);
  const [{ times }, rival] = readingsOf(stamps.map((stamp) => stamp?.parts));
  if (times.includes(undefined)) return notAPoint(lines[times.indexOf(undefined)]);
  if (rival !== undefined) {
    return `The date in "${lines[0]?.slice(0, 80)}" is ambiguous: the day or the month may come first. Write dates like 2026-01-31.`;
  }

  const table = tableOf(all[start - 1], lines, stamps as Stamp[]);
  const chosen = chooseColumn(table, column);
  if (typeof chosen === "string") return chosen;
  // Where spaces part the cells, they also part a value from its unit.
  const cells = table.rows.map((row) => {
    const [value = "", next = ""] = row.slice(chosen);
    return isNumber(value) && UNIT.test(next) ? `${value} ${next}` : value;
  });
  const values = readNumbers(cells, table.separator);
  if (typeof values === "string") return values;
  const wrong = values.findIndex((value) => value !== undefined && !Number.isFinite(value));
  if (wrong >= 0) return notAPoint(lines[wrong]);
  const labels = new Set(table.rows.map((row) => row.filter((cell) => !isNumber(cell) && !isGap(cell)).join()));
  if (labels.size > 1 && new Set(times).size < times.length) {
    return "The rows hold several series, with the same times under different labels. Paste one series.";
  }
  const rounded = values.findIndex((value) => Math.abs(value ?? 0) > Number.MAX_SAFE_INTEGER);
  if (rounded >= 0) warn(`A metric keeps 15 digits, so ${cells[rounded]?.slice(0, 80)} is rounded.`);

  // A gap keeps its place, so the first row lands on `at` whether or not it has a value.
  const rows = fromZero(values.map((value, index) => ({ offset: times[index] ?? 0, value })));
  return rows.flatMap(({ offset, value }) => (value === undefined ? [] : [{ offset, value }]));
}

function notAPoint(line = ""): string {
  return `"${line.slice(0, 80)}" is not a timestamp and a value, such as "2026-01-31T09:05:00Z 61.5".`;
}

function tableOf(header: string | undefined, lines: string[], stamps: Stamp[]): Table {
  const marked = stamps.map(({ start, end }, index) => {
    const line = lines[index] ?? "";
    // Prometheus writes `61.5 @TIME` on its page, and `[TIME, "61.5"],` in its API.
    return (line.slice(0, start) + TIME + line.slice(end)).trim().replace(/^\[|\],?$|@ ?(?=\0)/g, "");
  });
  const beside = marked.map((row) => /\0"? {0,99}([,;|\t])|([,;|\t]) {0,99}"?\0/.exec(row)).find(Boolean);
  const separator = beside?.[1] ?? beside?.[2] ?? " ";
  return {
    separator,
    names: header === undefined ? [] : cellsOf(header, separator),
    rows: marked.map((row) => cellsOf(row, separator)),
  };
}

function cellsOf(row: string, separator: string): string[] {
  const cells = [""];
  let quoted = false;
  for (const character of separator === " " ? row.replaceAll("\t", " ") : row) {
    if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) cells.push("");
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim()).filter((cell) => separator !== " " || cell !== "");
}

/** The position of the column to read. `wanted` is its name, or its number among the columns of values. */
function chooseColumn({ names, rows }: Table, wanted: string | number | undefined): number | string {
  const found = new Set(rows.flatMap((row) => row.flatMap((cell, index) => (isNumber(cell) ? [index] : []))));
  const columns = [...found].sort((a, b) => a - b);
  const [only] = columns;
  if (only === undefined) return 'The rows hold no values. Write each like "2026-01-31T09:05:00Z 61.5".';
  if (wanted === undefined && columns.length === 1) return only;
  const named = columns.find((index) => names[index]?.toLowerCase() === String(wanted).toLowerCase());
  const chosen = named ?? columns[Number(wanted) - 1];
  if (chosen !== undefined) return chosen;
  const labels = columns
    .slice(0, 20)
    .map((index, place) => (names[index] ? `"${names[index].slice(0, 80)}"` : place + 1));
  const cause = wanted === undefined ? "There are several columns of values" : `There is no column "${wanted}" among`;
  return `${cause}: ${labels.join(", ")}. Choose one, as in column: ${labels[0]}.`;
}
