// gpt-tokenizer installs 31 MB of vocabularies and we use one, so the build inlines that one instead.
import { readFileSync } from "node:fs";
import { build } from "rolldown";

const licence = readFileSync("node_modules/gpt-tokenizer/LICENSE", "utf8");
await build({
  input: "src/model/tokenizer.ts",
  platform: "node",
  output: { file: "dist/model/tokenizer.js", minify: true, postBanner: `/*! Contains gpt-tokenizer.\n${licence}*/` },
});
