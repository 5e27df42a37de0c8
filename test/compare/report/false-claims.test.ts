import { describe, expect, it } from "vitest";
import { type Finding, findingsOf } from "../../../src/compare/report/findings.js";
import type { Match } from "../../../src/compare/report/pairs.js";
import type { ArmResults, Result } from "../../../src/compare/report/results.js";
import type { JudgedMetric } from "../../../src/run/primary.js";
import { fraction, mix } from "../../../src/scenario/world/random.js";

/** docs/method/statistics.md gives the figures of `REPORTS=2000`. */
const REPORTS = Number(process.env.REPORTS ?? 320);

interface Trial {
  scenarios: number;
  seeds: number;
  toolsets: number;
  /** How much better than the base every other tool set is in each metric: in points, and as a share of the tokens. */
  effect?: number;
  /** The share of pairs in which both sides have the same luck, as when two designs read nearly alike. */
  alike?: number;
  /** How far a tool set's effect varies from scenario to scenario, either way. */
  spread?: number;
  /** Each metric has luck of its own, which gives a report the most chances to err. */
  independent?: boolean;
  primary?: JudgedMetric;
}

/** One number decides an episode's calls, evidence, answer and length, so the four metrics go together. */
function simulate(trial: Trial, random: () => number): Match[] {
  const { scenarios, seeds, toolsets, effect = 0, alike = 0.3, spread = 0.15 } = trial;
  const arms = Array.from({ length: toolsets }, (_, index) => ({ toolset: `t${index}`, results: new Map() }));
  for (let scenario = 0; scenario < scenarios; scenario++) {
    const level = 0.25 + 0.25 * random();
    // A report on under 8 scenarios speaks of those alone, so there the effects cancel within the suite.
    const own = arms.map((_, index) => spread * (scenarios < 8 ? (-1) ** (scenario + index) / 2 : 2 * random() - 1));
    for (let seed = 0; seed < seeds; seed++) {
      const shared = [random(), random(), random()];
      for (const [index, { results }] of arms.entries()) {
        const [luck, second, length] = random() < alike ? shared : [random(), random(), random()];
        const gain = index === 0 ? 0 : effect;
        const draw = () => (trial.independent ? random() : luck);
        const chance = level + own[index] + gain;
        results.set(`${scenario} ${seed}`, {
          ...{ cluster: `s${scenario}`, ending: "answered", steps: 2 + Math.floor(8 * length) },
          solved: luck < chance,
          evidence: draw() < chance + 0.25,
          outcomes: [draw() < chance + 0.2, second < chance + 0.25].map((ok) => (ok ? "ok" : "bad_time")),
          tokens: { total: 3000 * Math.exp(draw() + 1.5 * length) * (1 - gain - own[index]) },
        } as Result);
      }
    }
  }
  return arms.slice(1).map((head) => [arms[0], head] as [ArmResults, ArmResults]);
}

function shareOfReports(trial: Trial, holds: (finding: Finding) => boolean, reports = REPORTS) {
  let draws = 0;
  const random = () => fraction(mix(19, draws++));
  let count = 0;
  for (let report = 0; report < reports; report++) {
    if (findingsOf({ matches: simulate(trial, random), primary: trial.primary }).some(holds)) count++;
  }
  if (process.env.REPORTS) console.info(JSON.stringify(trial), count / reports);
  return count / reports;
}

/** 5%, and the two standard errors that so many reports leave open. */
const LIMIT = 0.05 + 2 * Math.sqrt((0.05 * 0.95) / REPORTS);

describe("a report makes a false claim at most 5% of the time", () => {
  it.for<Trial>([
    { scenarios: 2, seeds: 3, toolsets: 2 },
    { scenarios: 4, seeds: 10, toolsets: 4 },
    { scenarios: 8, seeds: 1, toolsets: 2 },
    { scenarios: 8, seeds: 3, toolsets: 2 },
    { scenarios: 8, seeds: 3, toolsets: 2, alike: 0, spread: 0.25, independent: true },
    { scenarios: 8, seeds: 3, toolsets: 2, alike: 0, spread: 0.25, primary: "solved" },
    { scenarios: 8, seeds: 3, toolsets: 6 },
    { scenarios: 25, seeds: 4, toolsets: 2, primary: "evidence" },
    { scenarios: 25, seeds: 4, toolsets: 4 },
  ])("with no true difference: %j", (trial) => {
    expect(shareOfReports(trial, ({ verdict }) => verdict === "better" || verdict === "worse")).toBeLessThan(LIMIT);
  });

  it.for<Trial>([
    { scenarios: 25, seeds: 4, toolsets: 2, effect: 0.05, alike: 0.98, spread: 0 },
    { scenarios: 50, seeds: 6, toolsets: 2, effect: 0.05, alike: 0.9, spread: 0.05 },
  ])("with a true difference of just 5 points, where negligible is false: %j", (trial) => {
    expect(shareOfReports(trial, ({ verdict }) => verdict === "negligible" || verdict === "worse")).toBeLessThan(LIMIT);
  });
});

describe("a report finds", () => {
  it("a gap of 25 points in 25 scenarios at 4 seeds", () => {
    const found = ({ metric, verdict }: Finding) => metric === "solved" && verdict === "better";
    expect(shareOfReports({ scenarios: 25, seeds: 4, toolsets: 2, effect: 0.25 }, found, REPORTS / 8)).toBeGreaterThan(
      0.7,
    );
  });

  it("that two designs which nearly always play alike differ negligibly", () => {
    const found = ({ metric, verdict }: Finding) => metric === "solved" && verdict === "negligible";
    const trial = { scenarios: 50, seeds: 6, toolsets: 2, alike: 0.98, spread: 0 };
    expect(shareOfReports(trial, found, REPORTS / 8)).toBeGreaterThan(0.7);
  });
});
