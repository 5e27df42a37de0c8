import { collectProblems, InputError } from "../../../base/errors.js";
import { bfclCases, isBfclAnswer, isBfclQuestion } from "./bfcl.js";
import type { Case } from "./case.js";
import { readRecords } from "./records.js";

/** A file's content tells its format. */
export function readCases(files: string[], warn: (text: string) => void): Case[] {
  const all = collectProblems(files, (file) => ({ file, records: readRecords(file, warn) }));
  const answers = all.flatMap(({ records }) => records.filter(({ value }) => isBfclAnswer(value)));
  return collectProblems(all, ({ file, records }) => {
    if (records.some(({ value }) => isBfclQuestion(value))) return bfclCases(records, answers, warn);
    if (records.some(({ value }) => isBfclAnswer(value))) return [];
    throw new InputError([{ file, message: "is in no format that can be imported." }]);
  }).flat();
}
