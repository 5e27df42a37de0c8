import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { summarise } from "../../../src/compare/report/summary.js";
import { findingsOf } from "../../../src/compare/study/findings.js";
import { settingsFor } from "../../../src/compare/study/parts.js";
import { PARTS, type Part, toolsetsOf } from "../../../src/compare/study/plan.js";
import { findingsMarkdown, findingsText } from "../../../src/compare/study/render.js";
import type { Episode } from "../../../src/episode/score/episode.js";
import { loadInputs } from "../../../src/run/inputs.js";
import { loadSettings } from "../../../src/run/settings.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { arm, times, tokens, writeRun } from "../report/support.js";

const rule = (id: string, keeps: string, breaks: string) => ({ id, claim: `Claim ${id}`, keeps, breaks });
const PART: Part = {
  ...{
    name: "made-up",
    title: "Made up",
    exploratory: true,
    scenarios: { folders: [], count: 12 },
    seeds: 4,
    base: "base",
  },
  rules: [
    rule("a", "base", "weak"),
    rule("b", "weak", "base"),
    rule("c", "strong", "base"),
    rule("d", "base", "strong"),
    rule("e", "base", "alike"),
  ],
};
const costing = (total: number) => () => ({ tokens: tokens(total) });
const EPISODES = [
  ...arm("base", times(6, "1100 1000"), costing(1000)),
  ...arm("weak", times(6, "0000 0000"), costing(1500)),
  ...arm("strong", times(6, "1111 1111"), costing(800)),
  ...arm("alike", times(6, "1000 1100"), costing(1000)),
];

async function findingsFor(episodes: Episode[]) {
  return findingsOf(PART, await summarise([writeRun(episodes)], { base: "base" }));
}

describe("the plan", () => {
  it("names bundled tool sets, tests each rule against its part's base, and gives each row its own anchor", () => {
    for (const part of PARTS) {
      const { scenarios, toolsets } = loadInputs(settingsFor(part, loadSettings()));
      expect(toolsets.map(({ name }) => name)).toEqual(toolsetsOf(part));
      expect(scenarios).toHaveLength(part.scenarios.count);
      for (const { keeps, breaks } of part.rules) expect([keeps, breaks]).toContain(part.base);
    }
    const ids = PARTS.flatMap(({ rules }) => rules.map(({ id }) => id));
    expect(new Set(ids).size).toBe(ids.length);
  });
});

describe("findings", () => {
  it("are the rule kept minus the rule broken, whichever of the two is the base", async () => {
    const [{ rows }] = await findingsFor(EPISODES);
    expect(rows.map(({ verdict, solved, tokens }) => [verdict, solved.difference + 0, tokens.difference + 0])).toEqual([
      ["supported", 0.375, -500],
      ["contradicted", -0.375, 500],
      ["supported", 0.625, -200],
      ["contradicted", -0.625, 200],
      ["unclear", 0, 0],
    ]);
    // The differences are six of 0.5 and six of 0.25, so the t interval is 0.375 ± 2.201 × 0.03769.
    expect([rows[0].solved.low, rows[0].solved.high]).toEqual([expect.closeTo(0.292, 3), expect.closeTo(0.458, 3)]);
  });

  it("are written with their intervals, the label, and what an unclear one could have shown", async () => {
    const findings = await findingsFor(EPISODES);
    const markdown = findingsMarkdown(findings).replaceAll("\\", "");
    expect(markdown).toContain("### Made up (exploratory)");
    expect(markdown).toContain(
      '| <a id="a"></a>Claim a | `base` / `weak` | 38% / 0% | +38 points [+29, +46], p&lt;0.001 |',
    );
    expect(markdown).toMatch(/Claim a .*\| -500 \[.*\] on 1,500 \| supported \|/);
    expect(markdown).toMatch(/Claim e .*\| unclear; \d+ points could have shown \|/);
    expect(findingsText(findings)).toContain("Claim d: contradicted\n  base against strong: solved 38% / 100%, -63");
  });

  it("claim no reach where nothing was solved", async () => {
    const nothing = ["base", "weak", "strong", "alike"].flatMap((name) => arm(name, times(12, "0000")));
    expect(findingsText(await findingsFor(nothing))).toContain("Claim a: unclear; neither side solved any");
  });

  it.each([
    ["an episode is unplayed", EPISODES.slice(1)],
    ["an episode failed", [...arm("base", "e"), ...EPISODES.slice(1)]],
    ["a seed was added", ["base", "weak", "strong", "alike"].flatMap((name) => arm(name, times(12, "10101")))],
    ["a tool set was added", [...EPISODES, ...arm("extra", times(12, "1010"))]],
    ["a tool set is missing", EPISODES.filter(({ toolset }) => toolset !== "alike")],
  ])("are withheld while %s", async (_case, episodes) => {
    const findings = await findingsFor(episodes);
    expect(findings[0].rows).toEqual([]);
    expect(findingsText(findings)).toContain("there is no verdict");
    expect(findingsMarkdown(findings).match(/\| not measured \|/g)).toHaveLength(PART.rules.length);
  });
});

describe("the command", () => {
  it("plays the plan whatever the settings and the current folder hold, resumes, and gives a script no verdict", async () => {
    const cwd = writeFiles(tempFolder(), {
      "tooltrial.yaml": "seeds: 1\nshard: 1/2\ntoolsets: [naive]\nmax-steps: 1",
      "questions/mine.yaml": "{ name: mine, prompt: Hello, expect: { calls: [] } }",
    });
    const args = ["study", "--model", "reference", "--parts", "questions"];
    const first = await tooltrial(args, { cwd });
    expect(first.code, first.stderr).toBe(0);
    expect(first.stdout).toContain("Describe tools by the user's intent: not measured");
    expect(first.stdout).not.toMatch(/supported|contradicted|unclear|solved/);

    const read = (file: string) => readFileSync(join(cwd, "results/study_reference/questions", file), "utf8");
    expect(JSON.parse(read("run.json"))).toMatchObject({ seeds: [2000, 2001], settings: { maxSteps: 10 } });
    const episodes = read("episodes.jsonl");
    expect(episodes.trim().split("\n")).toHaveLength(8 * 2 * 4);
    expect((await tooltrial(args, { cwd })).stdout).toBe(first.stdout);
    expect(read("episodes.jsonl")).toBe(episodes);
  });

  it("writes nothing for a dry run, or for a part that does not exist", async () => {
    const cwd = tempFolder();
    const dry = await tooltrial(["study", "--model", "reference", "--parts", "questions", "--dry-run"], { cwd });
    expect(dry).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Part questions\n[\s\S]*\b64\b/) });
    const wrong = await tooltrial(["study", "--model", "reference", "--parts", "questions", "decide"], { cwd });
    expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean "decided"?') });
    expect(readdirSync(cwd)).toEqual([]);
  });
});
