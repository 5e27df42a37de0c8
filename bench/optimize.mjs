// Does `optimize` save tokens and win back success on catalogues that others wrote, and what does a search cost?
//   node bench/optimize.mjs FOLDER [PART...] --bfcl BFCL_v4_live_multiple.json --playwright SNAPSHOT --model SPEC --second-model SPEC
// BFCL's possible_answer/ must lie beside its file. SNAPSHOT is that of @playwright/mcp 0.0.86.
// FOLDER keeps the results and a cache of its own, so the same command goes on where it stopped. Every option has its
// default, but --max-probes shortens the searches.
//
// A BFCL catalogue is named by its first request, and was chosen by count: the rules leave 42% of 912 to cut, 33% of 738
// and 29% of 825, and less of the others that have enough requests. Where a catalogue has too few requests for a tool,
// they are made up from catalogues that have a tool of that name and those arguments.
//   tokens   at least 30% fewer tokens, and the sealed `call` no more than 2 points lower
//   success  each tool becomes "tool_N: Handles a request.", and the search, with renames, wins back half of the loss
//   both     a search evaluates at most 15 times the tokens of one probe of its whole suite
import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { parse } from "yaml";
import { meterFor } from "../build/author/optimize/meter.js";
import { optimize } from "../build/author/optimize/optimize.js";
import { testSealed } from "../build/author/optimize/sealed.js";
import { splitTasks } from "../build/author/optimize/split.js";
import { openSubject } from "../build/author/optimize/subject.js";
import { importTasks } from "../build/author/tasks/import/import.js";
import { percent, whole } from "../build/base/figures.js";
import { sum } from "../build/base/stats/sample.js";
import { generalChange, meanScore, pairUp } from "../build/compare/probe/bounds.js";
import { intervalText, share, signed } from "../build/compare/probe/figures.js";
import { withInstruments } from "../build/run/probe/run.js";
import { loadProbeSettings } from "../build/run/probe/settings.js";

const PLAN = {
  "tokens-912": () => fewerTokens("tokens-912", bfcl("912-191-0")),
  "tokens-738": () => fewerTokens("tokens-738", pooled("738-168-0", 4)),
  "tokens-825": () => fewerTokens("tokens-825", pooled("825-178-0", 8)),
  "success-738": () => winBack("success-738", { ...pooled("738-168-0", 4), by: "choice" }),
  "success-738-more": () => winBack("success-738-more", { ...pooled("738-168-0", 8), by: "choice" }),
  "success-825": () => winBack("success-825", pooled("825-178-0", 8)),
  episodes: () => sampleEpisodes(checked()),
  "second-model": () => probeOn(needed("second-model"), checked()),
  "tokens-playwright": () =>
    fewerTokens("tokens-playwright", { toolset: needed("playwright"), tasks: here("optimize/playwright.tasks.yaml") }),
};

const named = ["bfcl", "playwright", "model", "second-model", "base-url", "writer-base-url", "max-probes"];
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

function pooled(first, requestsATool) {
  const read = (file) => parse(readFileSync(file, "utf8")) ?? [];
  const shapeOf = ({ name, inputSchema }) => JSON.stringify([name, Object.keys(inputSchema.properties ?? {}).sort()]);
  const others = readdirSync(join(folder, "bfcl")).flatMap((file) => /_([\d-]+)\.snapshot/.exec(file)?.[1] ?? []);
  const catalogues = [...new Set([first, ...others.sort()])]
    .map(bfcl)
    .map(({ toolset, tasks }) => ({ tasks, tools: JSON.parse(readFileSync(toolset, "utf8")).tools }));
  const requests = catalogues[0].tools.flatMap((tool) =>
    catalogues
      .filter(({ tools }) => tools.some((other) => shapeOf(other) === shapeOf(tool)))
      .flatMap(({ tasks }) => read(tasks).filter(({ expect }) => expect.calls[0].tool === tool.name))
      .slice(0, requestsATool),
  );
  const tasks = resolve(folder, `${first}-${requestsATool}.tasks.json`);
  writeFileSync(tasks, JSON.stringify(requests));
  return { ...bfcl(first), tasks };
}

/** The best design of one search, whether or not it passed its test. */
function checked() {
  const name = "tokens-738";
  const best = [".rejected.yaml", ".yaml"].map((ending) => join(folder, name + ending)).find(existsSync);
  return { name, best: best ?? stop(`Run ${name} first.`), ...pooled("738-168-0", 4) };
}

function settingsFor({ toolset, tasks, by, model = flags.model }) {
  const cacheDir = join(folder, "cache");
  return loadProbeSettings({
    toolsets: toolset,
    scenarios: tasks,
    by,
    model,
    baseUrl: model === flags.model ? flags["base-url"] : undefined,
    cacheDir,
  });
}

/** Makes a result once, and after that reads it. */
async function stored(name, make) {
  const file = join(folder, `${name}.json`);
  if (!existsSync(file)) writeFileSync(file, JSON.stringify(await make(), null, 2));
  return JSON.parse(readFileSync(file, "utf8"));
}

/** Counts evaluated tokens in a file, so that those of a start that was cut off are kept. */
function tallyOf(name) {
  const file = join(folder, `${name}.tokens`);
  appendFileSync(file, "0\n");
  return {
    progress: (_done, _total, probe) => appendFileSync(file, `${probe?.cost.evaluatedTokens ?? 0}\n`),
    total: () => sum(readFileSync(file, "utf8").trim().split("\n").map(Number)),
  };
}

async function withMeter(catalogue, progress, work) {
  const settings = settingsFor(catalogue);
  const subject = await openSubject(catalogue.toolset, settings, warn);
  const split = splitTasks(subject.tasks, subject.original.tools);
  const unlimited = { ...subject, split, by: settings.by, budget: Infinity, deadline: Infinity, progress };
  return withInstruments(settings, { warn }, ([instrument]) => work(meterFor({ ...unlimited, instrument }), subject));
}

async function search(name, catalogue, options) {
  // The search finds these probes in the cache, so their tokens count towards its own.
  const suite = await stored(`${name}.suite`, async () => {
    const tally = tallyOf(`${name}.suite`);
    await withMeter(catalogue, tally.progress, async (meter, { original }) => {
      for (const part of ["search", "sealed"]) await meter.measure(original, part);
    });
    return tally.total();
  });
  const report = await stored(`${name}.report`, async () => {
    const { progress, total } = tallyOf(name);
    const earlier = suite + total();
    const hooks = { output: join(folder, `${name}.yaml`), writeRejected: true, warn, say: warn, progress };
    const maxProbes = flags["max-probes"] && Number(flags["max-probes"]);
    const result = await optimize(catalogue.toolset, settingsFor(catalogue), { ...options, ...hooks, maxProbes });
    return { ...result, evaluatedTokens: result.evaluatedTokens + earlier };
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
    const blurred = await openSubject(vague.toolset, settingsFor(catalogue), warn);
    return withMeter(catalogue, undefined, async (meter, { original }) => {
      return (await testSealed(meter, blurred.original, original)).figures;
    });
  });
  const gain = improved ? sealed.difference : 0;
  target(
    `vagueness cost ${signed(loss)} points, and the search won back ${signed(gain)}`,
    loss > 0 && gain >= loss / 2,
  );
}

async function probeOn(model, { name, best, ...catalogue }) {
  const result = await openSubject(best, settingsFor(catalogue), warn);
  const pairs = await withMeter({ ...catalogue, model }, undefined, async (meter, { original }) =>
    pairUp(await meter.measure(original, "sealed"), await meter.measure(result.original, "sealed")),
  );
  const [before, after] = ["base", "head"].map(
    (side) =>
      meanScore(
        pairs.map((pair) => pair[side]),
        "call",
      ).value,
  );
  const change = generalChange(pairs, "call");
  console.log(
    `\n${name} on ${model}: ${share(before)} → ${share(after)}, ${signed(change.difference)} ${intervalText(change)}`,
  );
}

async function sampleEpisodes({ name, best, ...catalogue }) {
  const { tasks, original } = await openSubject(catalogue.toolset, settingsFor(catalogue), warn);
  const sealed = join(folder, `${name}.sealed.json`);
  writeFileSync(sealed, JSON.stringify(splitTasks(tasks, original.tools).sealed.map(({ document }) => document.value)));
  const args = [
    ...["run", "--toolsets", catalogue.toolset, best, "--scenarios", sealed],
    ...["--model", flags.model, ...(flags["base-url"] ? ["--base-url", flags["base-url"]] : [])],
    ...[
      "--calls",
      "constrained",
      "--seeds",
      "2",
      "--out",
      join(folder, `${name}.run`),
      "--cache-dir",
      join(folder, "cache"),
    ],
  ];
  const { status } = spawnSync(process.execPath, [here("../dist/cli/main.js"), ...args], { stdio: "inherit" });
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
