import { readFileSync, statSync } from "node:fs";
import { InputError } from "../../../base/errors.js";
import { type Document, parseDocuments } from "../../../base/input/documents.js";
import { MAX_FILE_BYTES, readText } from "../../../base/input/text.js";
import { parseExactJson } from "../../../base/json.js";

const MAX_LOG_BYTES = 256 * 1024 * 1024;

/** Each line of JSON Lines, or else each document of YAML or JSON. */
export function readRecords(file: string, warn: (text: string) => void): Document[] {
  const text = readLog(file);
  const lines = text.split("\n").flatMap((line, index) => (line.trim() === "" ? [] : [{ line, number: index + 1 }]));
  if (!/\.(jsonl|ndjson)$/i.test(file) && (lines.length < 2 || jsonIn(lines[0]?.line ?? "") === undefined)) {
    // The YAML reader knows lines, but is too slow for JSON of a log's size.
    const whole = text.length > MAX_FILE_BYTES ? jsonIn(text) : undefined;
    if (whole === undefined) return parseDocuments(text, file);
    return [whole].flat().map((value) => ({ file, value, lineOf: () => undefined }));
  }
  return lines.flatMap(({ line, number }) => {
    const value = jsonIn(line);
    // A log that is still being written ends in half a line.
    if (value === undefined) warn(`${file}:${number} is not JSON, and was left out.`);
    return value === undefined ? [] : [{ file, value, lineOf: () => number }];
  });
}

/** Programs write logs, in UTF-8, and far past the size of anything that is typed. */
function readLog(file: string): string {
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  if (size <= MAX_FILE_BYTES) return readText(file);
  if (size <= MAX_LOG_BYTES) return readFileSync(file, "utf8").replace(/^\uFEFF/, "");
  throw new InputError([{ file, message: "is larger than the limit of 256 MiB. Split it up." }]);
}

export function jsonIn(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}
