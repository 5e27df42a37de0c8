import { statSync } from "node:fs";
import { extname } from "node:path";
import { collectProblems, InputError } from "../../base/errors.js";
import { type FileKind, kindOfFile } from "../../run/file-kind.js";

export function sortFiles(files: string[]): Record<FileKind, string[]> {
  const isToolset = collectProblems(files, (file) => {
    const isName = statSync(file, { throwIfNoEntry: false })?.isDirectory() ?? extname(file) === "";
    const message = "is not a file. Give a folder or a bundled name to --scenarios or --toolsets.";
    if (isName) throw new InputError([{ file, message }]);
    return kindOfFile(file) === "toolsets";
  });
  return { scenarios: files.filter((_, at) => !isToolset[at]), toolsets: files.filter((_, at) => isToolset[at]) };
}
