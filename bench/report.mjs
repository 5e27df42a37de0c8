// `report` on 100,000 episodes: its time against that on a quarter of them, and its peak memory.
import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fraction, mix } from "../build/scenario/world/random.js";
import { inTurn } from "./in-turn.mjs";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const EPISODES = 100_000;
const DESIGNS = 10;
const SCENARIOS = 25;
const MOST_MB = 300;
const ROUNDS = 3;
const USAGE = `data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;

export default async function measure() {
  const root = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  try {
    const sample = join(root, "sample");
    execFileSync(process.execPath, [MAIN, "run", "--model", "reference", "--seeds", "1", "--out", sample], {
      cwd: root,
      stdio: "ignore",
    });
    const quarter = writeRun(join(root, "small"), sample, EPISODES / 4);
    const folder = writeRun(join(root, "large"), sample, EPISODES);
    const [small, large] = await inTurn(
      ROUNDS,
      () => report(quarter, "text"),
      () => report(folder, "text"),
    );
    const html = report(folder, "html");
    const growth = large.seconds / small.seconds;
    const memory = (format, { megabytes, seconds }) => ({
      what: `peak memory on 100,000 episodes, ${format}`,
      value: `${megabytes.toFixed(0)} MB`,
      target: `at most ${MOST_MB} MB`,
      detail: `${(statSync(join(folder, "episodes.jsonl")).size / 1e6).toFixed(0)} MB of episodes, ${seconds.toFixed(1)} s of CPU`,
      met: megabytes <= MOST_MB,
    });
    return [
      {
        what: "CPU time on 100,000 episodes over that on 25,000",
        value: `${growth.toFixed(1)}×`,
        target: "linear, so at most 4.5×",
        detail: `${large.seconds.toFixed(1)} s against ${small.seconds.toFixed(1)} s`,
        met: growth <= 4.5,
      },
      memory("text", large),
      memory("html", html),
    ];
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** The script's episodes with twice the calls, as a model makes, and made-up scores and mistakes, no two alike. */
export function writeRun(folder, sample, count) {
  const manifest = JSON.parse(readFileSync(join(sample, "run.json"), "utf8"));
  const lines = readFileSync(join(sample, "episodes.jsonl"), "utf8").trim().split("\n");
  const templates = [...new Map(lines.map((line) => JSON.parse(line)).map((each) => [each.scenario, each])).values()];
  const played = templates.slice(0, SCENARIOS);
  const seeds = Array.from({ length: count / DESIGNS / SCENARIOS }, (_, index) => index + 1);
  const toolsets = Array.from({ length: DESIGNS }, (_, index) => ({ name: `design-${index}`, hash: String(index) }));
  const models = [{ name: "made-up", backend: "openai", callMode: "prompted" }];
  const scenarios = manifest.scenarios.filter(({ name }) => played.some(({ scenario }) => scenario === name));
  mkdirSync(folder);
  writeFileSync(join(folder, "run.json"), JSON.stringify({ ...manifest, models, scenarios, toolsets, seeds }));

  let draws = 0;
  const random = () => fraction(mix(1, draws++));
  const vary = (template, seed, design) => {
    const solved = random() < 0.3 + 0.04 * design;
    const spoil = (call) => ({ ...call, outcome: "unknown_reference", reason: `no server has the id "srv-${draws}"` });
    const results = template.tokens.results + Math.round(3000 * random()) + 300 * (design % 4);
    return {
      ...template,
      ...{ seed, solved, toolset: toolsets[design].name, model: models[0].name },
      calls: [...template.calls, ...template.calls].map((call) =>
        random() < (solved ? 0.1 : 0.4) ? spoil(call) : call,
      ),
      tokens: { ...template.tokens, results, total: template.tokens.total - template.tokens.results + results },
    };
  };
  for (const seed of seeds) {
    const episodes = played.flatMap((template) => toolsets.map((_, design) => vary(template, seed, design)));
    appendFileSync(join(folder, "episodes.jsonl"), episodes.map((each) => `${JSON.stringify(each)}\n`).join(""));
  }
  return folder;
}

function report(folder, format) {
  const args = ["--import", USAGE, MAIN, "report", folder, "--format", format, "--output", join(folder, "report")];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`report failed: ${stderr}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split("\n").at(-1));
  return { megabytes: (maxRSS * 1024) / 1e6, seconds: (userCPUTime + systemCPUTime) / 1e6 };
}
