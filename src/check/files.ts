import { collectProblems } from "../input/errors.js";
import { type FileKind, kindOfFile } from "../run/file-kind.js";

export function sortFiles(files: string[]): Record<FileKind, string[]> {
  const isToolset = collectProblems(files, (file) => kindOfFile(file) === "toolsets");
  return { scenarios: files.filter((_, at) => !isToolset[at]), toolsets: files.filter((_, at) => isToolset[at]) };
}
