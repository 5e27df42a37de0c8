// Does the probe gate pass harmless edits and fail harmful ones, on catalogues that others wrote?
//   node bench/probe-gate/measure.mjs development|reported BFCL_v4_live_multiple.json --model SPEC [--by call]
// BFCL's possible_answer/ must lie beside that file. Probes are cached, so the same command goes on where it stopped.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { importTasks } from "../../build/author/tasks/import/import.js";
import { tQuantile } from "../../build/base/stats/distributions.js";
import { variance } from "../../build/base/stats/sample.js";
import { changesPerRequest, pairUp } from "../../build/compare/probe/bounds.js";
import { share, signed } from "../../build/compare/probe/figures.js";
import { readProbeRuns } from "../../build/compare/probe/read.js";
import { gate } from "../../build/index.js";
import { DEVELOPMENT, editsOf, REPORTED } from "./plan.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { model: { type: "string" }, by: { type: "string", default: "choice" } },
});
const [part, bfclFile] = positionals;
const catalogues = { development: DEVELOPMENT, reported: REPORTED }[part];
if (!catalogues || !bfclFile || !flags.model) {
  console.error("Give development or reported, BFCL's file, and --model SPEC.");
  process.exit(2);
}

/** In points: what a paired t test on 50 tasks with this spread finds 4 times in 5. */
function detectable(changes) {
  return (100 * (tQuantile(0.975, 49) + tQuantile(0.8, 49)) * Math.sqrt(variance(changes) / 50)).toFixed(1);
}

async function gateEdits(catalogue, folder) {
  const stem = join(folder, catalogue.first);
  const base = `${stem}.snapshot.json`;
  const results = [];
  for (const { name, harmful, override } of editsOf(catalogue, JSON.parse(readFileSync(base, "utf8")).tools)) {
    const [head, out] = [`${stem}.${name}.json`, `${stem}.${name}`];
    writeFileSync(head, JSON.stringify({ name, snapshot: base, override }));
    // Most catalogues have a tool that no request needs, and the harmless edits reword it too.
    const result = await gate({ ...flags, base, head, out, scenarios: `${stem}.tasks.yaml`, acceptUncovered: true });
    if (result.probes === undefined) throw new Error(`${catalogue.first}, ${name}: ${result.message}`);
    console.error(`${catalogue.first} ${name}: ${result.verdict}. ${result.message}`);
    const { probes } = await readProbeRuns([out]);
    const [before, after] = [false, true].map((isHead) =>
      probes.filter(({ toolset }) => (toolset === name) === isHead),
    );
    results.push({ name, harmful, ...result, changes: changesPerRequest(pairUp(before, after), flags.by) });
  }
  return results;
}

function cell({ verdict, harmful, probes: { change, tools }, changes }) {
  const shown = verdict === (harmful ? "fail" : "pass") ? verdict : `**${verdict}**`;
  return `${shown} ${signed(change.value)}, ${signed(tools[0].change.value)} (${detectable(changes)})`;
}

const folder = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
const rows = [];
try {
  await importTasks([bfclFile], { split: folder, warn: console.error });
  for (const catalogue of catalogues) rows.push(await gateEdits(catalogue, folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

const all = rows.flat();
const names = rows[0].map(({ name }) => name);
const pooled = (name) => detectable(all.filter((each) => each.name === name).flatMap(({ changes }) => changes));
console.log("A cell: the verdict, the change on all tasks and on the worst tool's, and what 50 tasks can detect.\n");
for (const line of [
  ["Catalogue", "Tasks", "Base", ...names],
  ["---", "--:", "--:", ...names.map(() => "---")],
  ...rows.map((row, index) => {
    const { tasks, base } = row[0].probes;
    return [catalogues[index].first.replace("live_multiple_", ""), tasks, share(base.value), ...row.map(cell)];
  }),
  [
    "all",
    all.reduce((sum, { probes }) => sum + probes.tasks, 0) / names.length,
    "",
    ...names.map((name) => `(${pooled(name)})`),
  ],
]) {
  console.log(`| ${line.join(" | ")} |`);
}
const count = (harmful, verdict) => all.filter((each) => each.harmful === harmful && each.verdict === verdict).length;
console.log(
  `\n${count(false, "pass")} of ${all.length / 2} harmless edits pass, ${count(true, "fail")} of ${all.length / 2} harmful ones fail, ` +
    `and ${count(false, "undecided") + count(true, "undecided")} are undecided.`,
);
