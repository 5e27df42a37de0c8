import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DECISIONS } from "../../../src/episode/decisions/record.js";
import type { Episode, ScoredCall } from "../../../src/episode/score/episode.js";
import type { Manifest } from "../../../src/run/manifest.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

export function call(fields: Partial<ScoredCall> = {}): ScoredCall {
  return { tool: "query_logs", arguments: {}, outcome: "ok", id: "c1", step: 1, executed: true, ...fields };
}

export function tokens(total: number, estimated = false) {
  const [instructions, definitions, results, history, output] = [1, 5, 2, 1, 1].map((tenths) => (total * tenths) / 10);
  const parts = { instructions, definitions, results, history, output };
  return { ...parts, total, peakContext: total / 2, totalEstimated: estimated, splitEstimated: estimated };
}

/** A made-up episode. Its transcript follows its calls. */
export function episode(fields: Partial<Episode> = {}): Episode {
  const { scenario = "s0", solved = true } = fields;
  const calls = fields.calls ?? [call({ evidence: solved })];
  return {
    scenario,
    seed: 1,
    toolset: "base",
    model: "stub",
    kind: "incident",
    cluster: scenario,
    ending: "answered",
    solved,
    lucky: false,
    evidenceStep: solved ? 1 : null,
    steps: 2,
    calls,
    tokens: tokens(1000),
    timing: { seconds: 1, cacheHits: 0, promptTokens: 0, cachedTokens: 0 },
    transcript: [
      { role: "system", text: "You are on call." },
      { role: "user", text: "Look into it." },
      ...calls.flatMap(({ id, tool: name, arguments: args, outcome, reason }) => [
        { role: "assistant" as const, text: "", calls: [{ id, name, arguments: args }], usage: {} },
        { role: "tool" as const, callId: id, name, text: reason ?? "disk is full", isError: outcome !== "ok" },
      ]),
    ],
    ...fields,
  };
}

/** One word for each scenario and one letter for each seed: 1 solved, 0 not, e an error, and . not played. */
export function arm(toolset: string, pattern: string, fields: (episode: Episode) => Partial<Episode> = () => ({})) {
  return pattern.split(" ").flatMap((word, scenario) =>
    [...word].flatMap((letter, index) => {
      if (letter === ".") return [];
      const failure = letter === "e" ? { ending: "error" as const, error: "the server went away" } : {};
      const own = { toolset, scenario: `s${scenario}`, seed: index + 1, solved: letter === "1", ...failure };
      return [episode({ ...own, ...fields(episode(own)) })];
    }),
  );
}

export function times(count: number, word: string) {
  return Array(count).fill(word).join(" ");
}

export function writeRun(episodes: Episode[], changes: Partial<Manifest> = {}, folder = tempFolder()) {
  const distinct = <K extends keyof Episode>(key: K) => [...new Set(episodes.map((each) => each[key]))];
  const manifest: Manifest = {
    format: 1,
    harness: { wording: 1, world: 1, scoring: 1 },
    settings: { temperature: 0.7, contextSize: 8192, maxSteps: 10, maxOutputTokens: 512 },
    models: distinct("model").map((name) => ({
      name,
      backend: name === "reference" ? "script" : "openai",
      callMode: "prompted",
    })),
    scenarios: distinct("scenario").map((name) => ({ name, hash: name })),
    toolsets: distinct("toolset").map((name) => ({ name, hash: name })),
    seeds: distinct("seed"),
    uncovered: [],
    ...changes,
  };
  return writeFiles(folder, {
    "run.json": JSON.stringify(manifest),
    "episodes.jsonl": episodes.map((each) => `${JSON.stringify(each)}\n`).join(""),
  });
}

export const HOSTILE =
  '=1+1 </script><img src=x onerror="alert(1)"> [a](http://x.invalid) @team | `b`, \u001b[2J\u009b\u202e\n# c';

/** Every name, reason and reply in it is `HOSTILE`. */
export function hostileRun() {
  const calls = [call({ tool: HOSTILE, outcome: "unknown_tool", reason: HOSTILE })];
  const fields = ({ ending }: Episode) => ({
    ...{ model: HOSTILE, scenario: HOSTILE, calls },
    error: ending === "error" ? HOSTILE : undefined,
  });
  return writeRun([...arm("base", "111", fields), ...arm(HOSTILE, "10e", fields)]);
}

/** Made-up probes of 20 incidents. Each tool set has one chance of a right move at each step of each decision. */
export function writeDecisions(model: string, chances: Record<string, Record<string, number[]>>) {
  const probes = Object.entries(chances).flatMap(([toolset, decisions]) =>
    Object.entries(decisions).flatMap(([decision, steps]) =>
      Array.from({ length: 20 }, (_, index) => {
        const noise = toolset === "base" ? 0 : (index % 2 ? 1 : -1) / 1000;
        return {
          ...{ scenario: `s${index}`, seed: 1, toolset, model, kind: "incident", cluster: `s${index}`, decision },
          steps: steps.map((chance, step) => ({
            ...{ name: `${step}`, right: chance + noise, outcomes: { dead_end: 1 - chance - noise } },
            ...{ unexplored: 0, sampled: 0 },
          })),
          cost: { evaluatedTokens: 100, prefixTokens: 0, seconds: 1 },
        };
      }),
    ),
  );
  const run = writeRun(probes as unknown as Episode[]);
  const manifest = JSON.parse(readFileSync(join(run, "run.json"), "utf8"));
  return writeFiles(tempFolder(), {
    "decisions.json": JSON.stringify({ ...manifest, decisions: { version: 1, asked: DECISIONS }, inexact: [] }),
    "decisions.jsonl": readFileSync(join(run, "episodes.jsonl"), "utf8"),
  });
}
