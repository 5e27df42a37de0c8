// Writes the leaderboard, and the advice and table of docs/method/findings.md, from the studies in results/:
// `npm run build && node scripts/write-results.mjs [--check]`.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { leaderboard, staleFiles } from "../build/compare/report/leaderboard/leaderboard.js";
import { readFindings } from "../build/compare/study/findings.js";
import { findingsMarkdown } from "../build/compare/study/render.js";

const FINDINGS = "docs/method/findings.md";
const LEADERBOARD = "results/LEADERBOARD.md";
const WRITTEN = /(?<=<!-- Written by scripts\/write-results\.mjs -->\n).*(?=<!-- End of the written part -->)/s;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// The folders that `tooltrial study` names itself begin with "study_", and are someone's own.
const studies = readdirSync("results")
  .filter((name) => /^study(-|$)/.test(name))
  .map((name) => `results/${name}`)
  .sort();
const stored = (...parts) => parts.flatMap((part) => studies.map((study) => `${study}/${part}`)).filter(existsSync);

const { markdown, plots } = await leaderboard(
  stored("probes/compact", "second-family/compact", "episodes", "decided"),
  {
    output: LEADERBOARD,
    // The guessing baseline needs any incident that has changed as it was played.
    scenarios: stored("scenarios"),
    exploratory: stored("variants", "questions", "second-model").map((folder) => [folder]),
  },
);

const page = readFileSync(FINDINGS, "utf8").replaceAll("\r\n", "\n");
if (!WRITTEN.test(page)) throw new Error(`${FINDINGS} has lost the two comments that enclose its written part.`);
const findings = findingsMarkdown(await readFindings(studies));
const files = new Map([[FINDINGS, page.replace(WRITTEN, () => `\n${findings}\n`)], [LEADERBOARD, markdown], ...plots]);

if (process.argv.includes("--check")) {
  for (const path of staleFiles(files)) {
    console.error(`${path} is stale. Run node scripts/write-results.mjs.`);
    process.exitCode = 1;
  }
} else {
  for (const [path, text] of files) writeFileSync(path, text);
}
