import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { investigator } from "../../episode/decisions/support.js";
import { project } from "../probe/support.js";

const PROBE = "probe --toolsets compact quiet.json --scenarios heap-leak --seeds 2 --out out";
const FILES = { "quiet.json": { name: "<b>quiet", extends: "compact", errors: "silent" } };

test("probes simulated tool sets, resumes, extends and reports in every format", async () => {
  const { run, read, model, cwd } = await project(FILES, investigator);
  const first = await run(`${PROBE} --decisions recover --format json`);
  expect(first.code, first.stderr).toBe(0);
  const { arms, comparisons } = JSON.parse(first.stdout);
  expect(comparisons).toMatchObject([
    {
      base: "compact",
      head: "<b>quiet",
      metric: "recover",
      difference: expect.closeTo(-0.5),
      worlds: 2,
      scope: "suite",
    },
  ]);
  expect(arms[0].evaluatedTokens + arms[1].evaluatedTokens).toBe(model.usage.evaluatedTokens);

  const spent = model.usage.evaluatedTokens;
  writeFileSync(join(cwd, "out/decisions.jsonl"), read("out/decisions.jsonl").slice(0, -40));
  const resumed = await run(`${PROBE} --decisions recover --format json`);
  expect([JSON.parse(resumed.stdout).comparisons, model.usage.evaluatedTokens]).toEqual([comparisons, spent]);

  const { stdout } = await run(`${PROBE} --decisions conclude,route`);
  expect(stdout).toMatch(
    /route +87\.5% +87\.5%.*\n {2}detours allowed.*\nrecover +70\.0% +20\.0% +-50\.0.*\nconclude +20\.0% +20\.0%/,
  );
  expect(stdout).toContain("do not multiply");

  const [markdown, html, csv, episodes] = await Promise.all([
    ...["markdown", "html", "csv"].map((format) => run(`report out --format ${format}`)),
    run("run --toolsets compact --scenarios heap-leak --model reference --out out"),
  ]);
  for (const page of [markdown, html])
    expect([page.stdout.includes("70.0%"), /(?<!\\)<b>/.test(page.stdout)]).toEqual([true, false]);
  expect(csv.stdout.trim().split("\n")).toHaveLength(7);
  expect(episodes.stderr).toContain("it is of decisions, not episodes");
});

test("a dry run needs no model", async () => {
  const { run } = await project(FILES);
  const { stdout } = await run(`${PROBE} --model gguf:absent.gguf --decisions route --dry-run --format json`);
  const { arms, evaluatedTokens } = JSON.parse(stdout);
  expect(arms).toMatchObject([{ toolset: "compact", probes: 2, evaluatedTokens }, { evaluatedTokens: 0 }]);
  expect(evaluatedTokens).toBeGreaterThan(arms[0].prefixTokens);
});
