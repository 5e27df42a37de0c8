import { isRecord } from "../input/conform.js";
import { readDocuments } from "../input/documents.js";
import { collectProblems } from "../input/errors.js";

const TOOLSET_KEYS = ["tools", "extends", "server", "snapshot"];

/** Tells a user's tool sets from scenarios by their keys. */
export function sortFiles(files: string[]): { scenarios: string[]; toolsets: string[] } {
  const isToolset = collectProblems(files, (file) =>
    readDocuments(file).some(({ value }) => isRecord(value) && TOOLSET_KEYS.some((key) => key in value)),
  );
  return { scenarios: files.filter((_, at) => !isToolset[at]), toolsets: files.filter((_, at) => isToolset[at]) };
}
