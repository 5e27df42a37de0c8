// Does `optimize` save tokens and win back success on catalogues that others wrote, and what does a search cost?
//   node bench/optimize.mjs FOLDER [PART...] --bfcl BFCL_v4_live_multiple.json --playwright SNAPSHOT --model SPEC --second-model SPEC
// BFCL's possible_answer/ must lie beside its file. SNAPSHOT is that of @playwright/mcp 0.0.86.
// FOLDER keeps the results and a cache of its own, so the same command goes on where it stopped.
//
// The plan was fixed before any model saw these catalogues. Every option has its default, and each search is made once.
// A BFCL catalogue is named by its first request. Only three have enough requests, and two tools that those cover.
// Since uncovered tools stay whole, the most that can be cut is 42% of 912, 23% of 825 and 18% of 632. So `tokens` takes
// the first two, and must miss its target on 825. `success` takes the two that have more than two tools.
//   tokens   at least 30% fewer tokens, and the sealed `call` no more than 2 points lower
//   success  each tool becomes "tool_N: Handles a request.", and the search, with renames, wins back half of the loss
//   both     a search evaluates at most 15 times the tokens of one probe of its whole suite
import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { meterFor } from "../dist/author/optimize/meter.js";
import { optimize } from "../dist/author/optimize/optimize.js";
import { testSealed } from "../dist/author/optimize/sealed.js";
import { splitTasks } from "../dist/author/optimize/split.js";
import { openSubject } from "../dist/author/optimize/subject.js";
import { importTasks } from "../dist/author/tasks/import/import.js";
import { percent, whole } from "../dist/base/figures.js";
import { sum } from "../dist/base/stats/sample.js";
import { intervalText, share, signed } from "../dist/compare/probe/figures.js";
import { runProbes, withInstruments } from "../dist/run/probe/run.js";
import { loadProbeSettings } from "../dist/run/probe/settings.js";

const PLAN = {
  "tokens-912": () => fewerTokens("tokens-912", bfcl("912-191-0")),
  "tokens-825": () => fewerTokens("tokens-825", bfcl("825-178-0")),
  "success-632": () => winBack("success-632", bfcl("632-161-0")),
  "success-825": () => winBack("success-825", bfcl("825-178-0")),
  episodes: () => check("tokens-912", bfcl("912-191-0"), "run", flags.model, "--calls", "constrained", "--seeds", "5"),
  "second-model": () => check("tokens-825", bfcl("825-178-0"), "probe", needed("second-model")),
  "tokens-playwright": () =>
    fewerTokens("tokens-playwright", { toolset: needed("playwright"), tasks: here("optimize/playwright.tasks.yaml") }),
};

const named = ["bfcl", "playwright", "model", "second-model", "base-url", "writer-base-url"];
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: Object.fromEntries(named.map((name) => [name, { type: "string" }])),
});
const [folder, ...parts] = positionals;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const warn = console.error;

function stop(message) {
  console.error(message);
  process.exit(2);
}

const needed = (flag) => flags[flag] ?? stop(`This part needs --${flag}.`);

function bfcl(first) {
  const stem = resolve(folder, "bfcl", `live_multiple_${first}`);
  return { toolset: `${stem}.snapshot.json`, tasks: `${stem}.tasks.yaml` };
}

function settingsFor({ toolset, tasks }) {
  const cacheDir = join(folder, "cache");
  return loadProbeSettings({
    toolsets: toolset,
    scenarios: tasks,
    model: flags.model,
    baseUrl: flags["base-url"],
    cacheDir,
  });
}

/** Makes a result once, and after that reads it. */
async function stored(name, make) {
  const file = join(folder, `${name}.json`);
  if (!existsSync(file)) writeFileSync(file, JSON.stringify(await make(), null, 2));
  return JSON.parse(readFileSync(file, "utf8"));
}

const lines = (file) => readFileSync(file, "utf8").trim().split("\n");

async function search(name, catalogue, options) {
  const report = await stored(`${name}.report`, async () => {
    // A report counts only its own start's tokens, so those of a start that was cut off are kept here.
    const tally = join(folder, `${name}.tokens`);
    appendFileSync(tally, "0\n");
    const earlier = sum(lines(tally).map(Number));
    const progress = (_done, _total, probe) => appendFileSync(tally, `${probe?.cost.evaluatedTokens ?? 0}\n`);
    const output = join(folder, `${name}.yaml`);
    const result = await optimize(catalogue.toolset, settingsFor(catalogue), {
      ...options,
      output,
      warn,
      say: warn,
      progress,
    });
    return { ...result, evaluatedTokens: result.evaluatedTokens + earlier };
  });
  const suite = await stored(`${name}.suite`, async () => {
    const out = await runProbes(
      { ...settingsFor(catalogue), cache: false, out: join(folder, `${name}.probes`) },
      { warn },
    );
    return sum(lines(join(out, "probes.jsonl")).map((line) => JSON.parse(line).cost.evaluatedTokens));
  });
  const cost = report.evaluatedTokens / suite;
  const { tasks, before, after, difference } = report.sealed;
  console.log(`\n${name}: ${report.message}`);
  console.log(`  tokens: ${whole(report.tokens.before)} → ${whole(report.tokens.after)}`);
  console.log(
    `  ${tasks} sealed tasks: ${share(before)} → ${share(after)}, ${signed(difference)} ${intervalText(report.sealed)}`,
  );
  target(`cost: ${whole(report.evaluatedTokens)} tokens, or ${cost.toFixed(1)} probes of the suite`, cost <= 15);
  return report;
}

function target(text, isMet) {
  console.log(`  ${text}: ${isMet ? "met" : "MISSED"}`);
}

async function fewerTokens(name, catalogue) {
  const { tokens, sealed } = await search(name, catalogue, { goal: "tokens" });
  const saved = 1 - tokens.after / tokens.before;
  target(`${percent(saved)} saved at ${signed(sealed.difference)} points`, saved >= 0.3 && sealed.difference >= -0.02);
}

async function winBack(name, catalogue) {
  const { tools } = JSON.parse(readFileSync(catalogue.toolset, "utf8"));
  const override = tools.map((tool, index) => [
    tool.name,
    { name: `tool_${index + 1}`, description: "Handles a request." },
  ]);
  const vague = { ...catalogue, toolset: join(folder, `${name}.vague.json`) };
  writeFileSync(
    vague.toolset,
    JSON.stringify({ name: "vague", extends: catalogue.toolset, override: Object.fromEntries(override) }),
  );
  const options = { goal: "success", allowRenames: true, writerBaseUrl: flags["writer-base-url"] };
  const { improved, sealed } = await search(name, vague, options);

  const { difference: loss } = await stored(`${name}.loss`, async () => {
    const settings = settingsFor(catalogue);
    const [clear, blurred] = await Promise.all(
      [catalogue, vague].map(({ toolset }) => openSubject(toolset, settings, warn)),
    );
    const split = splitTasks(clear.tasks, clear.original.tools);
    return withInstruments(settings, { warn }, async ([instrument]) => {
      const meter = meterFor({ ...clear, instrument, split, by: "call", budget: Infinity, deadline: Infinity });
      return (await testSealed(meter, blurred.original, clear.original)).figures;
    });
  });
  const gain = improved ? sealed.difference : 0;
  target(
    `vagueness cost ${signed(loss)} points, and the search won back ${signed(gain)}`,
    loss > 0 && gain >= loss / 2,
  );
}

/** The original against a search's result, on its sealed tasks, by another instrument or model. */
async function check(name, catalogue, command, model, ...more) {
  const result = join(folder, `${name}.yaml`);
  if (!existsSync(result)) return console.log(`\n${name} has written no tool set, so there is none to check.`);
  const { tasks, original } = await openSubject(catalogue.toolset, settingsFor(catalogue), warn);
  const sealed = join(folder, `${name}.sealed.json`);
  writeFileSync(sealed, JSON.stringify(splitTasks(tasks, original.tools).sealed.map(({ document }) => document.value)));
  const address = flags["base-url"] && model === flags.model ? ["--base-url", flags["base-url"]] : [];
  const args = ["--toolsets", catalogue.toolset, result, "--scenarios", sealed, "--model", model, ...address, ...more];
  const out = ["--out", join(folder, `${name}.${command}`), "--cache-dir", join(folder, "cache")];
  const { status } = spawnSync(process.execPath, [here("../dist/cli/main.js"), command, ...args, ...out], {
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!folder || !flags.model || parts.some((part) => !Object.hasOwn(PLAN, part))) {
  stop(`Give a folder, --model SPEC, and any of the parts ${Object.keys(PLAN).join(", ")}.`);
}
mkdirSync(folder, { recursive: true });
await stored(
  "bfcl",
  async () => (await importTasks([needed("bfcl")], { split: join(folder, "bfcl"), warn })).cases.length,
);
for (const part of parts.length > 0 ? parts : Object.keys(PLAN)) await PLAN[part]();
