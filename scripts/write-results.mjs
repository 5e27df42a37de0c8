// Writes the leaderboard, and the advice and table of docs/method/findings.md, from results/study:
// `npm run build && node scripts/write-results.mjs [--check]`.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { leaderboard, staleFiles } from "../build/compare/report/leaderboard/leaderboard.js";
import { readFindings } from "../build/compare/study/findings.js";
import { findingsMarkdown } from "../build/compare/study/render.js";

const STUDY = "results/study";
const FINDINGS = "docs/method/findings.md";
const LEADERBOARD = "results/LEADERBOARD.md";
const WRITTEN = /(?<=<!-- Written by scripts\/write-results\.mjs -->\n).*(?=<!-- End of the written part -->)/s;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const parts = ["probes/compact", "second-family/compact", "episodes"].map((part) => `${STUDY}/${part}`);
const { markdown, plots } = await leaderboard(parts, { output: LEADERBOARD });

const page = readFileSync(FINDINGS, "utf8").replaceAll("\r\n", "\n");
if (!WRITTEN.test(page)) throw new Error(`${FINDINGS} has lost the two comments that enclose its written part.`);
const findings = findingsMarkdown(await readFindings(STUDY));
const files = new Map([[FINDINGS, page.replace(WRITTEN, () => `\n${findings}\n`)], [LEADERBOARD, markdown], ...plots]);

if (process.argv.includes("--check")) {
  for (const path of staleFiles(files)) {
    console.error(`${path} is stale. Run node scripts/write-results.mjs.`);
    process.exitCode = 1;
  }
} else {
  for (const [path, text] of files) writeFileSync(path, text);
}
