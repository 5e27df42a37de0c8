import { readFileSync } from "node:fs";
import { posix } from "node:path";

/** The declaration files that the library's own leads to, by their paths in the folder. */
export function declarationsIn(folder) {
  const files = new Map([["index.d.ts", ""]]);
  for (const file of files.keys()) {
    const text = readFileSync(posix.join(folder, file), "utf8");
    files.set(file, text);
    for (const [, target] of text.matchAll(/(?:from |import |import\()"(\.[^"]+)\.js"/g)) {
      const path = posix.join(posix.dirname(file), `${target}.d.ts`);
      if (!files.has(path)) files.set(path, "");
    }
  }
  return files;
}
