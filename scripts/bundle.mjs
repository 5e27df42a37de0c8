// Makes dist/, which is shipped, from the modules that tsc wrote to build/.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bundleCode } from "./bundle/code.mjs";
import { declarationsIn } from "./bundle/declarations.mjs";
import { noticesFor } from "./bundle/notices.mjs";
import { packVocabulary, VOCABULARY } from "./bundle/vocabulary.mjs";

const code = await bundleCode("build");
const files = new Map(
  [
    ...code.files,
    ...declarationsIn("build"),
    ["model/o200k.bin", packVocabulary()],
    ["THIRD-PARTY-NOTICES.txt", noticesFor([...code.sources, VOCABULARY])],
  ].map(([path, content]) => [join("dist", path), Buffer.from(content)]),
);

// A file that has not changed is left alone, since a command may be running from it.
for (const [file, content] of files) {
  mkdirSync(dirname(file), { recursive: true });
  if (!existsSync(file) || !content.equals(readFileSync(file))) writeFileSync(file, content);
}
chmodSync("dist/cli/main.js", 0o755);

for (const path of readdirSync("dist", { recursive: true }).sort().reverse()) {
  const file = join("dist", path);
  const isStale = statSync(file).isDirectory() ? readdirSync(file).length === 0 : !files.has(file);
  if (isStale) rmSync(file, { recursive: true });
}
