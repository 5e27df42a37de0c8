import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { byText } from "../../../base/lists.js";

const SOURCE = /\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kt|cs|swift|php|json|ya?ml|toml)$/i;
const NOT_SOURCE = /\.(?:test|spec|d|min|snapshot|recording)\.\w+$|^test_|_test\.\w+$|-lock\./i;
const OTHER_FOLDER = /^(?:\..*|node_modules|dist|build|target|vendor|venv|__\w+__|tests?|results|coverage)$/;
const LARGEST_BYTES = 2_000_000;

export interface Source {
  file: string;
  text: string;
}

/** What people write under a folder: no dependencies, builds or tests, and nothing behind a link. */
export function readSources(folder: string, skipped: string[]): Source[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((a, b) => byText(a.name, b.name))
    .flatMap((entry): Source[] => {
      const file = join(folder, entry.name);
      if (entry.isDirectory()) return OTHER_FOLDER.test(entry.name) ? [] : readSources(file, skipped);
      const isSource = entry.isFile() && SOURCE.test(entry.name) && !NOT_SOURCE.test(entry.name);
      if (!isSource || skipped.some((other) => resolve(other) === resolve(file)) || statSync(file).size > LARGEST_BYTES)
        return [];
      return [{ file, text: readFileSync(file, "utf8") }];
    });
}
