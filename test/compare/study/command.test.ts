import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { episodesIn } from "../../run/support.js";
import { startTooltrial, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeProbeServer } from "../../support/fake-prober.js";
import { standIn } from "./support.js";

const server = await fakeProbeServer(standIn);
const MODEL = ["--model", "openai:fake", "--base-url", server.url];
const flat = (text) => text.replace(/\s+/g, " ");

describe("on a model with probabilities", () => {
  const cwd = tempFolder();
  const study = (...args) => ["study", ...MODEL, "--out", "study", ...args];
  const run = (...args) => tooltrial(study(...args), { cwd });

  test("a dry run prices the plan at about 370,000 tokens, and writes and asks nothing", async () => {
    const { code, stdout, stderr } = await run(
      "--dry-run",
      "--parts",
      "probes",
      "second-family",
      "calls",
      "search",
      "episodes",
    );
    expect(code, stderr).toBe(0);
    const total = Number(/^all +([\d,]+) /m.exec(stdout)[1].replace(",", ""));
    expect(Math.abs(total - 370_000)).toBeLessThan(30_000);
    expect([readdirSync(cwd), server.usage.passes]).toEqual([[], 0]);
  });

  test("a run that is cut off has whole rules, and the same command does the rest", async () => {
    const { child, done } = startTooltrial(study("--parts", "second-family"), { cwd });
    child.stderr.on("data", (text) => text.includes("Merge look-ups") && child.kill("SIGINT"));
    expect((await done).code).toBe(130);
    const part = flat((await run("--stored")).stdout);
    expect(part).toContain("Explain a bad call instead of returning nothing: supported");
    expect(part).toContain("Return tables, not JSON: not measured");

    const { code, stdout, stderr } = await run("--parts", "second-family");
    expect(code, stderr).toBe(0);
    expect(flat(stdout)).toMatch(
      /^Advice for openai:fake.* - Explain a bad call[^.]*\. The chance of a valid call after a bad one rises from 2\d% to 8\d%[^.]*\. - Give tools specific names\./,
    );
    expect(flat(stdout)).toContain("Say how to use a tool, not only what it does: negligible");
    expect(stdout).not.toContain("not measured");
    const probes = readFileSync(join(cwd, "study/second-family/compact/decisions.jsonl"), "utf8");
    expect(new Set(probes.match(/"seed":\d+/g))).toEqual(new Set(['"seed":3000']));

    const left = async (model) =>
      /^second-family +(\d+) probes/m.exec((await run("--parts", "second-family", "--dry-run", ...model)).stdout)[1];
    expect(await left([])).toBe("0");
    expect(Number(await left(["--model", "openai:another"]))).toBeGreaterThan(50);
  });

  test("episodes are of the search's design on the causes that it did not search, in the call mode that was chosen", async () => {
    expect(await run("--parts", "episodes")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("calls and search"),
    });
    const { code, stdout, stderr } = await run("--parts", "episodes", "search", "calls");
    expect(code, stderr).toBe(0);
    const read = (file) => JSON.parse(readFileSync(join(cwd, "study", file), "utf8"));
    const { heldOut, design } = read("search/search.json");
    const { scenarios, toolsets, models } = read("episodes/run.json");
    expect(scenarios.map(({ name }) => name).sort()).toEqual(heldOut.sort());
    expect(toolsets.map(({ name }) => name)).toEqual(["compact", "naive", design.name]);
    expect(models[0].callMode).toBe("constrained");
    expect(episodesIn(join(cwd, "study/calls/auto")).filter(({ seed }) => seed < 1000)).toHaveLength(6);
    expect(readFileSync(join(cwd, "study/search", design.file), "utf8")).toContain("extends: compact\n");
    expect(flat(stdout)).toMatch(/compact \/ naive probe route \d+% .* solved \d+% .* probe and episodes \w+/);
    expect(flat(stdout)).toMatch(/Change compact as optimize proposes \(names[^)]*\): supported/);

    const { passes } = server.usage;
    expect((await run("--parts", "calls", "search", "episodes")).stdout).toBe(stdout);
    expect(server.usage.passes).toBe(passes);
    expect((await run("--parts", "calls", "search", "episodes", "--dry-run")).stdout).toMatch(/^all +0 /m);
  });
});

describe("on a model without", () => {
  test("plays the plan whatever the settings and the current folder hold, resumes, and gives a script no verdict", async () => {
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

  test("the default is whole episodes, and a dry run or a part that does not exist writes nothing", async () => {
    const cwd = tempFolder();
    const dry = await tooltrial(["study", "--model", "reference", "--dry-run"], { cwd });
    expect(dry.stdout).toMatch(/^Part decided\n.*\b400\b.*Part variants\n.*\b450\b.*Part questions\n.*\b64\b/s);
    expect(dry.stderr).toContain("tested by whole episodes");
    const wrong = await tooltrial(["study", "--model", "reference", "--parts", "questions", "decide"], { cwd });
    expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean "decided"?') });
    expect(await tooltrial(["study", "--stored"], { cwd })).toMatchObject({ code: 2 });
    expect(readdirSync(cwd)).toEqual([]);
  });
});
