// Do a probe's probabilities match what the model really samples, and do the back ends agree?
//   node bench/probe-calibration.mjs probe  DIR --model SPEC [--base-url URL] [--by choice|estimate]
//   node bench/probe-calibration.mjs sample DIR --model SPEC [--calls prompted] [--seeds N]
//   node bench/probe-calibration.mjs report DIR
// Each step adds to DIR and goes on where it stopped. Probe in-process first: the rest is compared with that.
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { groupBy } from "../build/base/lists.js";
import { mean, sum } from "../build/base/stats/sample.js";
import { textTable } from "../build/base/table.js";
import { taskMessages } from "../build/episode/agent/opening.js";
import { probeTask } from "../build/episode/probe/task.js";
import { wrongKey } from "../build/episode/score/match.js";
import { openModel } from "../build/model/open.js";
import { openProber } from "../build/model/probe/open.js";
import { loadSettings } from "../build/run/settings.js";
import { loadScenarios } from "../build/scenario/load.js";
import { loadToolsets } from "../build/tools/load.js";
import { argumentProblem } from "../build/tools/mcp/schema.js";
import { openToolset } from "../build/tools/open.js";

const BANDS = [0, 0.05, 0.3, 0.7, 0.95, Infinity];
/** Enough to tell an answer from a call, and enough for any of these calls. */
const OPENING_TOKENS = 3;
const CALL_TOKENS = 48;
const NO_CALL = "";

const text = { type: "string" };
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { model: text, "base-url": text, by: text, calls: text, seeds: text },
});
const [step, folder] = positionals;
const steps = { probe, sample, report };
if (!Object.hasOwn(steps, step) || !folder || (step !== "report" && !flags.model)) {
  console.error("Give probe DIR --model SPEC, sample DIR --model SPEC, or report DIR.");
  process.exit(2);
}
const settings = loadSettings(
  { baseUrl: flags["base-url"], calls: flags.calls, seeds: flags.seeds },
  { calls: "constrained", seeds: 10, contextSize: 1024, cache: false },
);
const fixture = (name) => fileURLToPath(new URL(`probe-calibration/${name}`, import.meta.url));
const tasks = loadScenarios([fixture("tasks.yaml")]);
const provider = await openToolset(loadToolsets([fixture("tickets.json")])[0], settings);
mkdirSync(folder, { recursive: true });
await steps[step]();
await provider.close();

function stored(name) {
  const file = join(folder, `${name}.jsonl`);
  return existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean).map(JSON.parse) : [];
}

function store(name, record) {
  appendFileSync(join(folder, `${name}.jsonl`), `${JSON.stringify(record)}\n`);
}

async function probe() {
  const prober = await openProber(flags.model, settings, console.error);
  const arm = { backend: prober.identity.backend, by: flags.by ?? "call" };
  const done = stored("probes").filter(({ backend, by }) => backend === arm.backend && by === arm.by);
  for (const task of tasks.filter(({ name }) => !done.some(({ scenario }) => scenario === name))) {
    store("probes", { ...arm, ...(await probeTask({ prober, task, provider, by: arm.by })) });
  }
  await prober.close();
}

async function sample() {
  const model = await openModel(flags.model, settings, console.error);
  const { calls: mode, seeds } = settings;
  const done = new Set(stored("samples").flatMap((each) => (each.mode === mode ? [each.seed] : [])));
  for (const [index, task] of tasks.entries()) {
    for (let round = 0; round < seeds; round++) {
      // No two samples share a seed, or they would not be independent.
      const seed = 1 + round * tasks.length + index;
      if (done.has(seed)) continue;
      const draw = (tokens) => {
        settings.maxOutputTokens = tokens;
        return model.complete({ messages: taskMessages(task, provider), tools: provider.tools, seed });
      };
      // An answer is not read to its end. One seed opens the same way twice.
      const opening = mode === "constrained" ? await draw(OPENING_TOKENS) : undefined;
      const reply = opening?.text.includes('"answer') ? opening : await draw(CALL_TOKENS);
      const move = reply.calls[0]?.name ?? NO_CALL;
      const call = isRightCall(task, reply.calls[0]);
      store("samples", { mode, scenario: task.name, seed, move, call, text: reply.text, stop: reply.stop });
    }
  }
  await model.close();
}

/** By the scorer's own tests on the whole call, which the probe has to foresee. */
function isRightCall({ expect }, call) {
  const [wanted] = expect.calls;
  if (wanted === undefined) return (call?.name ?? NO_CALL) === NO_CALL;
  if (call?.name !== wanted.tool || call.malformed) return false;
  const { inputSchema } = provider.tools.find(({ name }) => name === call.name);
  return !argumentProblem(inputSchema, call.arguments) && !wrongKey(wanted.arguments, call.arguments);
}

function report() {
  const arms = groupBy(stored("probes"), ({ backend, by }) => `${backend} --by ${by}`);
  const exact = new Map(arms.get("in-process --by call").map((probe) => [probe.scenario, probe]));
  const print = (title, rows) => console.log(`${title}\n${textTable(rows).join("\n")}\n`);
  for (const [mode, samples] of groupBy(stored("samples"), (each) => each.mode)) {
    const groups = [...groupBy(samples, ({ scenario }) => scenario)].map(([name, drawn]) => [exact.get(name), drawn]);
    const cells = (of) => groups.flatMap(([probe, drawn]) => of(probe).map(([p, isHit]) => cellOf(p, drawn, isHit)));
    const moves = cells(({ tools, none }) =>
      Object.entries({ ...tools, [NO_CALL]: none }).map(([name, p]) => [p, ({ move }) => move === name]),
    );
    const choices = cells(({ choice, acceptable }) => [
      [middle(choice), ({ move }) => move === (acceptable[0] ?? NO_CALL)],
    ]);
    const calls = cells(({ call }) => [[middle(call), (each) => each.call]]);
    const noCalls = cells(({ none }) => [[none, ({ move }) => move === NO_CALL]]);
    const amongCalls = groups.flatMap(([{ choice, none, acceptable }, drawn]) => {
      const called = drawn.filter(({ move }) => move !== NO_CALL);
      if (called.length === 0 || acceptable.length === 0) return [];
      return [cellOf(middle(choice) / (1 - none), called, ({ move }) => move === acceptable[0])];
    });
    print(`${samples.length} ${mode} samples of ${groups.length} tasks`, [
      ["", "cases", "probed", "sampled", "p"],
      calibrationRow("choice", choices),
      calibrationRow("call", calls),
      calibrationRow("no call", noCalls),
      calibrationRow("right tool, given a call", amongCalls),
      ...bandRows("any move", moves),
      ...bandRows("call", calls),
    ]);
    const tested = [...moves, ...calls].filter(({ p }) => p >= 0.05 && p <= 0.95);
    const spread = mean(tested.map((cell) => zOf(cell) ** 2));
    console.log(`Mean z² of the ${tested.length} cases from 5% to 95%: ${spread.toFixed(2)} (1 by chance alone)\n`);
  }
  const estimates = arms.get("in-process --by estimate") ?? [];
  const errors = estimates.map(
    (each) => middle(each.callEstimate ?? each.call) - middle(exact.get(each.scenario).call),
  );
  if (errors.length > 0) {
    const [bias, worst] = [mean(errors), Math.max(...errors.map(Math.abs))].map(percent);
    console.log(
      `One spacing against all, on ${errors.length} tasks: off by ${bias} on average, and ${worst} at worst\n`,
    );
  }
  print("Back ends, against in-process on the same tasks", [
    ["", "tasks", "choice", "in-process", "worst gap", "call", "in-process", "prefix", "tokens a task", "seconds"],
    ...[...arms].map(([name, probes]) => backendRow(name, probes, exact)),
  ]);
}

function cellOf(p, drawn, isHit) {
  return { p, trials: drawn.length, hits: drawn.filter(isHit).length };
}

/** How far the count is from what the probe expects, in binomial standard errors. */
function zOf({ p, trials, hits }) {
  return (hits - p * trials) / Math.sqrt(trials * p * (1 - p));
}

/** The exact two-sided chance of so many hits in all, if the probe is right. */
function chanceOf(cells) {
  let masses = [1];
  for (const p of cells.flatMap(({ p, trials }) => Array(trials).fill(p))) {
    masses = [...masses, 0].map((mass, hits, before) => mass * (1 - p) + (before[hits - 1] ?? 0) * p);
  }
  const seen = sum(cells.map(({ hits }) => hits));
  return Math.min(1, 2 * sum(masses.slice(0, seen + 1)), 2 * sum(masses.slice(seen)));
}

function calibrationRow(name, cells) {
  const share = (count) => percent(sum(cells.map(count)) / sum(cells.map(({ trials }) => trials)));
  return [
    name,
    `${cells.length}`,
    share(({ p, trials }) => p * trials),
    share(({ hits }) => hits),
    chanceOf(cells).toFixed(2),
  ];
}

function bandRows(name, cells) {
  return BANDS.slice(1).flatMap((to, index) => {
    const from = BANDS[index];
    const within = cells.filter(({ p }) => p >= from && p < to);
    return within.length > 0 ? [calibrationRow(`${name}, ${from} to ${Math.min(1, to)}`, within)] : [];
  });
}

function backendRow(name, probes, exact) {
  const peers = probes.map(({ scenario }) => exact.get(scenario));
  const range = (all, metric) =>
    ["low", "high"].map((end) => percent(mean(all.map((probe) => probe[metric][end])))).join(" to ");
  const gaps = probes.map(({ choice }, at) =>
    Math.max(0, choice.low - peers[at].choice.high, peers[at].choice.low - choice.high),
  );
  const total = (field) => sum(probes.map(({ cost }) => cost[field]));
  return [
    name,
    `${probes.length}`,
    range(probes, "choice"),
    range(peers, "choice"),
    percent(Math.max(...gaps)),
    ...(probes[0].call ? [range(probes, "call"), range(peers, "call")] : ["", ""]),
    `${total("prefixTokens")}`,
    ((total("evaluatedTokens") - total("prefixTokens")) / probes.length).toFixed(1),
    total("seconds").toFixed(0),
  ];
}

function middle({ low, high }) {
  return (low + high) / 2;
}

function percent(share) {
  return `${(share * 100).toFixed(1)}%`;
}
