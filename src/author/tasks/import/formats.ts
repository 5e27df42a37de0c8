import { collectProblems, InputError } from "../../../base/errors.js";
import type { Document } from "../../../base/input/documents.js";
import { bfclCases, isBfclAnswer, isBfclQuestion } from "./bfcl.js";
import type { Case, Source } from "./case.js";
import { claudeCodeCases, isClaudeCodeLine } from "./claude-code.js";
import { codexCases, isCodexLine } from "./codex.js";
import { csvCases } from "./csv.js";
import { isMcpJamSuite, mcpJamCases } from "./mcpjam.js";
import { isOpenAiLog, openAiCases } from "./openai.js";
import { isPromptfoo, promptfooCases } from "./promptfoo.js";
import { readRecords } from "./records.js";

const UNKNOWN =
  "is in no format that can be imported. Those are promptfoo's tests, an MCPJam suite, BFCL, a .csv of prompt and tool, " +
  "OpenAI's messages, and a transcript of Claude Code or Codex.";

const isTable = (file: string): boolean => /\.[ct]sv$/i.test(file);

/** A table is known by its file's name, and any other format by its content. */
export function readCases(files: string[], source: Source): Case[] {
  const all = collectProblems(files, (file) => ({
    file,
    records: isTable(file) ? [] : readRecords(file, source.warn),
  }));
  const answers = all.flatMap(({ records }) => records.filter(({ value }) => isBfclAnswer(value)));
  const formats: [(value: unknown) => boolean, (records: Document[]) => Case[]][] = [
    [isBfclQuestion, (records) => bfclCases(records, answers, source.warn)],
    [isBfclAnswer, () => []],
    [isMcpJamSuite, (records) => records.filter(({ value }) => isMcpJamSuite(value)).flatMap(mcpJamCases)],
    [isClaudeCodeLine, (records) => claudeCodeCases(records, source)],
    [isCodexLine, (records) => codexCases(records, source)],
    [isPromptfoo, (records) => promptfooCases(records, source)],
    [isOpenAiLog, (records) => openAiCases(records, source)],
  ];
  return collectProblems(all, ({ file, records }) => {
    if (isTable(file)) return csvCases(file);
    const [, read] = formats.find(([isOfFormat]) => records.some(({ value }) => isOfFormat(value))) ?? [];
    if (read === undefined) throw new InputError([{ file, message: records.length === 0 ? "is empty." : UNKNOWN }]);
    return read(records);
  }).flat();
}
