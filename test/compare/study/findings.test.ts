import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { chosenCallMode } from "../../../src/compare/study/call-mode.js";
import { readFindings } from "../../../src/compare/study/findings.js";
import { scenarioNames, settingsFor } from "../../../src/compare/study/parts.js";
import { CALLS, EPISODE_PARTS, FIRST_SEED } from "../../../src/compare/study/plan.js";
import { probeFindings } from "../../../src/compare/study/probe-findings.js";
import { probeSteps } from "../../../src/compare/study/probe-steps.js";
import { findingsMarkdown, findingsText } from "../../../src/compare/study/render.js";
import { RULES } from "../../../src/compare/study/rules.js";
import { agreementOn, verdictOn } from "../../../src/compare/study/verdicts.js";
import { loadInputs } from "../../../src/run/inputs.js";
import { loadSettings } from "../../../src/run/settings.js";
import { tempFolder, writeFiles } from "../../support/cli.js";
import { arm, times, tokens, writeRun } from "../report/support.js";

const ruleOf = (id) => RULES.find((rule) => rule.id === id);
const study = { settings: loadSettings({ model: ["first", "second"] }), folder: "study", parts: [] };

/** Made-up probes of a rule's planned worlds. `kept` and `broken` give the probability in the nth. */
function probesOf(id, kept, broken, extra = {}) {
  const { keeps, breaks, probe } = ruleOf(id);
  const worlds = scenarioNames(probe.worlds.scenarios).flatMap((scenario) =>
    Array.from({ length: probe.worlds.seeds }, (_, index) => ({
      scenario,
      cluster: scenario,
      seed: FIRST_SEED + index,
    })),
  );
  return Object.entries({ [keeps]: kept, [breaks]: broken }).flatMap(([toolset, right]) =>
    worlds.map((world, n) => {
      const step = { name: "1", right: right(n), outcomes: {}, unexplored: 0, sampled: 0, ...extra[toolset] };
      return { ...world, toolset, model: "stub", decision: probe.decision, steps: [step] };
    }),
  );
}
const about =
  (level, spread = 0) =>
  (n) =>
    level + spread * ((n % 3) - 1);
const findingOn = (id, ...rest) => probeFindings(probesOf(id, ...rest), "probes").get(id);

describe("the plan", () => {
  test("tests each rule by two bundled designs that differ in one factor, but for the shape", () => {
    for (const { settings } of probeSteps(study, "probes").slice(2)) {
      const [base, variant] = loadInputs(settings).toolsets;
      expect([variant.extends, settings.firstSeed, settings.model]).toEqual([base.name, 3000, ["first"]]);
    }
    expect(new Set(RULES.map(({ id }) => id)).size).toBe(RULES.length);
  });

  test("gives further models fewer worlds, but still every alert", () => {
    const { settings } = probeSteps(study, "second-family")[1];
    const { scenarios } = loadInputs(settings);
    expect([settings.model, scenarios.length]).toEqual([["second"], 5]);
    expect(new Set(scenarios.map(({ alert }) => alert.title)).size).toBe(5);
  });

  test("plays in its parts of episodes what it always has", () => {
    const sizes = EPISODE_PARTS.map((part) => {
      const { scenarios, toolsets } = loadInputs(settingsFor(study, part.name, part));
      return [part.name, scenarios.length * part.seeds * toolsets.length];
    });
    expect(Object.fromEntries(sizes)).toEqual({ decided: 400, variants: 450, questions: 64, "second-model": 100 });
  });
});

describe("a probe's verdict", () => {
  test("is of the rule kept minus the rule broken, whichever design is the base", () => {
    expect(findingOn("errors", about(0.7, 0.1), about(0.3))).toMatchObject({ verdict: "better", caveats: [] });
    expect(findingOn("tables", about(0.3, 0.1), about(0.7)).verdict).toBe("worse");
    expect(findingOn("names", about(0.71, 0.01), about(0.7)).verdict).toBe("negligible");
  });

  test("on time is of the window alone, whatever else was wrong with the call", () => {
    const windows = { compact: { window: 0.8 }, "compact-unix-time": { window: 0.2 } };
    expect(findingOn("time", about(0), about(0), windows)).toMatchObject({
      verdict: "better",
      difference: expect.closeTo(0.6),
    });
  });

  test("allows for all 13 rules while only one has been probed", () => {
    // Five each of 0, 0.1 and 0.2 have a standard error of 0.02182, and t(14) at 0.8 × 0.05 / 13 is 3.572.
    const { low, high } = findingOn("errors", about(0.6, 0.1), about(0.5));
    expect([low, high]).toEqual([expect.closeTo(0.0221, 3), expect.closeTo(0.1779, 3)]);
  });

  test("has as wide an interval where the unexplored probability hides the sign", () => {
    const unexplored = { compact: { unexplored: 0.001 }, "compact-silent-errors": { unexplored: 0.001 } };
    // The same spread as above, and the bounds' own 0.001.
    expect(findingOn("errors", about(0.5, 0.1), about(0.5), unexplored).high).toBeCloseTo(0.0789, 3);
  });

  test("that is unclear says how many worlds would decide it", () => {
    // Twice the worlds have a standard error of 0.0303, and t(29) at that level is 3.23, which leaves out zero.
    expect(findingOn("errors", about(0.6, 0.2), about(0.5))).toMatchObject({ verdict: "unclear", worldsNeeded: 30 });
  });

  test("is not negligible where both designs fail, or where much was left unexplored", () => {
    expect(findingOn("names", about(0.02, 0.01), about(0.02)).verdict).toBe("unclear");
    const unexplored = { compact: { unexplored: 0.2 } };
    expect(findingOn("names", about(0.7, 0.01), about(0.7), unexplored)).toMatchObject({
      verdict: "unclear",
      worldsNeeded: Infinity,
    });
  });

  test("says when it rests on harmless look-ups, or on too few scenarios to speak of others", () => {
    const detours = { "compact-lookups": { outcomes: { detour: 0.4 } } };
    expect(findingOn("lookups", about(0.8, 0.01), about(0.4), detours).caveats).toEqual([
      expect.stringContaining("harmless"),
    ]);
    expect(findingOn("comments", about(0.8, 0.01), about(0.4)).caveats).toEqual(["for these scenarios only"]);
  });

  test("that is negligible for a step is no advice to ignore a rule whose steps add up", () => {
    const longer = (kept, broken) =>
      probesOf("names", kept, broken).map((probe) => ({ ...probe, steps: Array(4).fill(probe.steps[0]) }));
    const adviceOn = (probes) => {
      const probe = probeFindings(probes, "probes").get("names");
      expect(probe.verdict).toBe("negligible");
      return findingsMarkdown([
        { model: "one", rows: new Map([["names", { rule: ruleOf("names"), probe }]]), notes: [] },
      ]);
    };
    // 1 − 0.97⁴ is 0.115.
    const addsUp = adviceOn(longer(about(1), about(0.97, 0.001)));
    expect(addsUp).toContain(
      "Give tools specific names. It gains under 5 points a step, but about 11 points over the route",
    );
    expect(addsUp).toContain("negligible; but it gains 11 points");
    expect(addsUp).not.toContain("taste");
    expect(adviceOn(longer(about(1), about(0.995, 0.001)))).toContain("Choose by tokens or taste");
    expect(adviceOn(longer(about(0.97, 0.001), about(1)))).toContain("negligible; but it loses 11 points");
    // The products differ by 5.6 points, but the step's interval is -1.4 to +4.6.
    expect(adviceOn(longer(about(0.96, 0.04), about(0.944)))).not.toContain("over the route");
  });

  test("waits for every planned world, and takes no other", () => {
    const probes = probesOf("errors", about(0.7, 0.1), about(0.3));
    expect(probeFindings(probes.slice(1), "probes").size).toBe(0);
    const later = probesOf("errors", about(0), about(1)).map((probe) => ({ ...probe, seed: FIRST_SEED + 1 }));
    expect(probeFindings([...probes, ...later], "probes")).toEqual(probeFindings(probes, "probes"));
  });
});

test.each([
  ["better", 0.3, [0.1, 0.5], "agree"],
  ["better", 0.3, [-0.5, -0.1], "disagree"],
  ["better", 0.3, [-0.03, 0.04], "disagree"],
  ["better", 0.3, [-0.2, 0.4], "cannot tell"],
  ["worse", -0.3, [-0.5, -0.1], "agree"],
  ["negligible", 0, [0.1, 0.5], "disagree"],
  ["negligible", 0, [-0.03, 0.04], "agree"],
  ["negligible", 0, [-0.2, 0.4], "cannot tell"],
  ["unclear", -0.1, [0.1, 0.5], "disagree"],
  ["unclear", 0.1, [0.1, 0.5], "cannot tell"],
])("a probe that is %s at %d and episodes within %j: %s", (verdict, difference, [low, high], expected) => {
  const [figure, other] = [
    { low, high },
    { low: -1, high: 1 },
  ];
  const probe = { verdict, difference };
  expect(agreementOn({ rule: ruleOf("names"), probe, episodes: { evidence: figure, solved: other } })).toBe(expected);
  expect(agreementOn({ rule: ruleOf("tables"), probe, episodes: { evidence: other, solved: figure } })).toBe(expected);
});

test("advice leads with the largest effect, turns a contradicted rule round, and names its doubts", () => {
  const row = (id, verdict, before, after, episodes) => {
    const probe = { verdict, before, after, difference: after - before, low: -1, high: 1, caveats: [] };
    return [id, { rule: ruleOf(id), probe, episodes }];
  };
  const against = { metric: "solved", baseValue: 0.6, headValue: 0.2, difference: -0.4, low: -0.6, high: -0.2 };
  const episodes = { solved: against, evidence: against, tokens: { ...against, metric: "tokens" } };
  const own = [
    row("names", "better", 0.5, 0.7, episodes),
    row("tables", "worse", 0.8, 0.3),
    row("crowd", "negligible", 0.5, 0.5),
  ];
  const all = [
    { model: "one", rows: new Map(own), notes: [] },
    { model: "two", rows: new Map([row("tables", "better", 0.2, 0.6)]), notes: [] },
  ];
  const markdown = findingsMarkdown(all).replaceAll("\\", "");
  expect(markdown.split("\n").slice(0, 5)).toEqual([
    "Advice for one, with 3 of 3 rules decided:",
    "",
    "- Return JSON, not tables. The chance of the right answer from the evidence rises from 30% to 80% (the rule is supported on two).",
    "- Give tools specific names. The chance of picking a tool that leads on rises from 50% to 70% (whole episodes disagree).",
    expect.stringMatching(/^- Choose by tokens or taste .*Keep 40 other tools/),
  ]);
  expect(markdown).toMatch(
    /<a id="names"><\/a>Give tools specific names \| supported \| route 70% \/ 50%.*\| 20% \/ 60%.*DISAGREE/,
  );
});

test.each([
  [true, [0.05, 0.3], "supported"],
  [false, [-0.2, 0.1], "unclear"],
  [false, [-0.3, -0.05], "contradicted"],
])("a search's design that improved (%s) within %j is %s", async (improved, [low, high], expected) => {
  const folder = tempFolder();
  const test = { before: 0.5, after: 0.5 + (low + high) / 2, low, high };
  const design = { name: "found", file: "design.yaml", edits: ["time: unix"], improved, test };
  const search = { format: 1, model: "stub", message: "", evaluatedTokens: 0, heldOut: [], design };
  writeFiles(folder, { "search/search.json": JSON.stringify(search) });
  expect(verdictOn((await readFindings(folder))[0].rows.get("search"))).toBe(expected);
});

describe("without probes, episodes", () => {
  const costing = (total) => () => ({ tokens: tokens(total) });
  const EPISODES = [
    ...arm("analytics", times(8, "10"), costing(1000)),
    ...arm("analytics-intent", `${times(7, "11")} 10`, costing(800)),
    ...arm("analytics-commented", `${times(7, "00")} 10`, costing(1500)),
    ...arm("analytics-iso-durations", times(4, "01 10"), costing(1000)),
  ];
  async function findingsOf(episodes, part = "questions") {
    const folder = tempFolder();
    writeRun(episodes, {}, join(folder, part));
    return readFindings(folder);
  }

  test("give the verdict, on those solved", async () => {
    const findings = await findingsOf(EPISODES);
    const verdicts = ["intent", "comments", "question-durations"].map((id) => verdictOn(findings[0].rows.get(id)));
    expect(verdicts).toEqual(["supported", "contradicted", "unclear"]);
    expect(findingsText(findings)).toMatch(/with 2 of 14 rules decided.*not yet measured 11 rules/s);
    expect(findingsText(findings)).toMatch(/intent: supported; exploratory\n.*\n +solved +94% \/ 50%: \+44 /);
  });

  test("are turned round where the base keeps the rule", async () => {
    const episodes = [...arm("compact", times(25, "11"), costing(900)), ...arm("naive", `${times(24, "10")} 00`)];
    const [{ rows }] = await findingsOf(episodes, "second-model");
    expect(verdictOn(rows.get("shape"))).toBe("supported");
    expect(rows.get("shape").episodes).toMatchObject({ solved: { difference: 0.52 }, tokens: { difference: -100 } });
  });

  test.each([
    ["an episode is unplayed", EPISODES.slice(1)],
    ["an episode failed", [...arm("analytics", "e"), ...EPISODES.slice(1)]],
    ["a seed was added", EPISODE_PARTS[2].toolsets.flatMap((name) => arm(name, times(8, "101")))],
    ["a tool set was added", [...EPISODES, ...arm("extra", times(8, "10"))]],
    ["a tool set is missing", EPISODES.slice(0, -16)],
  ])("give none while %s", async (_case, episodes) => {
    const findings = await findingsOf(episodes);
    expect(new Set([...findings[0].rows.values()].map(verdictOn))).toEqual(new Set(["not measured"]));
    expect(findingsText(findings).replace(/\s+/g, " ")).toContain("there is no verdict");
  });
});

test.each([
  ["100", "111", "000", "110", "auto"],
  ["100", "111", "100", "100", "constrained"],
  ["100", "111", "000", "11e", undefined],
])("constrained %s and free %s with compact, %s and %s with naive, choose %s", async (a, b, c, d, expected) => {
  const folder = tempFolder();
  const played = (...patterns) =>
    CALLS.play.toolsets.flatMap((name, index) => arm(name, [...patterns[index]].join(" ")));
  writeRun(played(a, c), {}, join(folder, "calls/constrained"));
  writeRun(played(b, d), {}, join(folder, "calls/auto"));
  expect((await chosenCallMode(folder))?.mode).toBe(expected);
  expect(findingsMarkdown(await readFindings(folder)).includes("the plan's choice")).toBe(expected !== undefined);
});
