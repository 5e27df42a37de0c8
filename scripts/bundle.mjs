// Makes dist/, which is shipped, from the modules that tsc wrote to build/.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { declarationsIn } from "./bundle/declarations.mjs";
import { noticesFor } from "./bundle/notices.mjs";
import { packVocabulary, VOCABULARY } from "./bundle/vocabulary.mjs";

// The package runs on more versions of Node than npm installs the bundler's binary for.
const { bundleCode } = await import("./bundle/code.mjs").catch((error) => {
  if (!/native binding/.test(error.message)) throw error;
  console.error(
    `Building tooltrial needs Node 20.19+ or 22.12+, and this is ${process.version}. With such a one, run "npm ci" again.`,
  );
  process.exit(1);
});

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
