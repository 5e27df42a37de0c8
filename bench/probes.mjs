// A real model's probes, in-process against Ollama.
import { fileURLToPath } from "node:url";
import { probeTask } from "../build/episode/probe/task.js";
import { openProber } from "../build/model/probe/open.js";
import { loadSettings } from "../build/run/settings.js";
import { loadScenarios } from "../build/scenario/load.js";
import { loadToolsets } from "../build/tools/load.js";
import { openToolset } from "../build/tools/open.js";
import { againstOllama, MODEL_SETTINGS, sum } from "./against-ollama.mjs";

/** Every third of the 40 tasks, which are grouped by tool. */
const PROBED_EVERY = 3;
const PROBES = "seconds a probe in-process, against Ollama";

export default () =>
  againstOllama([PROBES], async ({ specs, folder }) =>
    specs.length > 1 ? [probesRow(...(await probe(specs, folder)))] : [],
  );

/** Probes the same tasks by call on each model in turn. The first probe reads the tools' definitions. */
async function probe(specs, cacheDir) {
  const settings = loadSettings({ ...MODEL_SETTINGS, cacheDir });
  const fixture = (name) => fileURLToPath(new URL(`probe-calibration/${name}`, import.meta.url));
  const tasks = loadScenarios([fixture("tasks.yaml")]).filter((_, index) => index % PROBED_EVERY === 0);
  const provider = await openToolset(loadToolsets([fixture("tickets.json")])[0], settings);
  const sides = [];
  try {
    for (const spec of specs) {
      const prober = await openProber(spec, settings, console.error);
      sides.push({ prober, probes: [] });
      // Loads the weights.
      await (await prober.read([{ role: "user", text: "Hello." }])).next([], { width: 1, likely: "" });
    }
    for (const task of tasks) {
      for (const { prober, probes } of sides) probes.push(await probeTask({ prober, task, provider, by: "call" }));
    }
    return sides.map(({ probes }) => probes);
  } finally {
    await Promise.all([provider.close(), ...sides.map(({ prober }) => prober.close())]);
  }
}

function probesRow(here, served) {
  const mean = (probes, of) => sum(probes, of) / probes.length;
  const each = (probes) => mean(probes, ({ cost }) => cost.seconds);
  const ratio = each(here) / each(served);
  const percent = (probes, end) => `${(100 * mean(probes, ({ call }) => call[end])).toFixed(1)}%`;
  const found = (probes) =>
    `${percent(probes, "low")} to ${percent(probes, "high")} in ${sum(probes, ({ cost }) => cost.evaluatedTokens)} tokens`;
  return {
    what: PROBES,
    value: `${each(here).toFixed(1)} s against ${each(served).toFixed(1)} s, ${ratio.toFixed(2)}×`,
    target: "at most 0.5×",
    detail:
      `${here.length} tasks; ${(each(here.slice(1)) / each(served.slice(1))).toFixed(2)}× without the first, which reads ` +
      `the definitions; right calls: in-process ${found(here)}, Ollama ${found(served)}`,
    met: ratio <= 0.5,
  };
}
