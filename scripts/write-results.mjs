// Writes the leaderboard and the tables of docs/method/findings.md from the runs in results/:
// `npm run build && node scripts/write-results.mjs [--check]`.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { leaderboard, staleFiles } from "../build/compare/report/leaderboard/leaderboard.js";
import { summarise } from "../build/compare/report/summary.js";
import { findingsOf } from "../build/compare/study/findings.js";
import { DEFAULT_PARTS, PARTS } from "../build/compare/study/plan.js";
import { findingsMarkdown } from "../build/compare/study/render.js";

const FINDINGS = "docs/method/findings.md";
const LEADERBOARD = "results/LEADERBOARD.md";
const TABLES = /(?<=<!-- Written by scripts\/write-results\.mjs -->\n).*(?=<!-- End of the written part -->)/s;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const folderOf = ({ name }) => `results/study-${DEFAULT_PARTS.includes(name) ? "1.5b" : "0.5b"}/${name}`;
const findings = [];
for (const part of PARTS) findings.push(...findingsOf(part, await summarise([folderOf(part)], { base: part.base })));

const finished = findings.filter(({ rows }) => rows.length > 0).map(({ part }) => part);
const main = finished.filter((part) => !part.exploratory).map(folderOf);
const { markdown, plots } = await leaderboard(main, {
  output: LEADERBOARD,
  // The guessing baseline needs the incidents as they were played.
  scenarios: ["results/study-1.5b/scenarios"],
  exploratory: finished.filter((part) => part.exploratory).map((part) => [folderOf(part)]),
});

const page = readFileSync(FINDINGS, "utf8").replaceAll("\r\n", "\n");
if (!TABLES.test(page)) throw new Error(`${FINDINGS} has lost the two comments that enclose its tables.`);
const files = new Map([
  [FINDINGS, page.replace(TABLES, () => `\n${findingsMarkdown(findings)}\n`)],
  [LEADERBOARD, markdown],
  ...plots,
]);

if (process.argv.includes("--check")) {
  for (const path of staleFiles(files)) {
    console.error(`${path} is stale. Run node scripts/write-results.mjs.`);
    process.exitCode = 1;
  }
} else {
  for (const [path, text] of files) writeFileSync(path, text);
}
