import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { renderReport } from "../../../src/compare/report/render.js";
import { summarise } from "../../../src/compare/report/summary.js";
import { renderTranscript } from "../../../src/compare/report/transcript.js";
import { tempFolder, tooltrial } from "../../support/cli.js";
import { arm, call, episode, HOSTILE, hostileRun, times, writeRun } from "./support.js";

const EPISODES = [...arm("base", times(8, "100")), ...arm("head", times(4, "111 011"))];

describe("several folders", () => {
  it("report as one when they are shards, named one by one or by their parent", async () => {
    const parent = tempFolder();
    const whole = writeRun(EPISODES);
    const manifest = JSON.parse(readFileSync(join(whole, "run.json"), "utf8"));
    const shard = (index: number) => EPISODES.filter(({ seed }) => seed % 2 === index);
    const shards = [0, 1].map((index) => writeRun(shard(index), manifest, join(parent, `shard-${index}`)));
    const expected = await summarise([whole]);
    expect(await summarise(shards)).toEqual(expected);
    expect(await summarise([parent])).toEqual(expected);
    expect((await summarise(shards.slice(1))).arms[0]).toMatchObject({ episodes: 16, unplayed: 8 });
  });

  it("count an episode once, however many hold it", async () => {
    const summary = await summarise([writeRun(EPISODES), writeRun(EPISODES)]);
    expect(summary).toMatchObject({ duplicates: 48, arms: [{ episodes: 24 }, { episodes: 24 }] });
  });

  it.for([
    [{ harness: { wording: 2, world: 1, scoring: 1 } }, "the version of the loop's wording differs: 1 against 2"],
    [
      { harness: { wording: 1, world: 1, scoring: 2 } },
      "the version of the scoring (see tooltrial rescore) differs: 1 against 2",
    ],
    [
      { settings: { temperature: 0, contextSize: 8192, maxSteps: 10, maxOutputTokens: 512 } },
      "the temperature differs",
    ],
    [{ primary: "tokens" }, "the primary metric differs: none against tokens"],
    [{ scenarios: [{ name: "s0", hash: "edited" }] }, "the content of scenario s0 differs"],
    [{ toolsets: [{ name: "head", hash: "edited" }] }, "the content of tool set head differs"],
    [{ models: [{ name: "stub", backend: "openai", callMode: "native" }] }, "the call mode of stub differs"],
  ])("are refused when they are not comparable %#", async ([changes, reason]) => {
    await expect(summarise([writeRun(EPISODES), writeRun(EPISODES, changes)])).rejects.toThrow(reason);
  });
});

describe("report", () => {
  it("prints without colour off a terminal, and writes to --output against another --base", async () => {
    const [run, file] = [writeRun(EPISODES), join(tempFolder(), "new", "report.json")];
    const printed = await tooltrial(["report", run]);
    expect(printed).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("head is better than base") });
    expect(printed.stdout).not.toContain("\u001b");
    expect(await tooltrial(["report", run, "--format", "JSON", "--base", "head", "--output", file])).toMatchObject({
      code: 0,
      stdout: "",
    });
    expect(JSON.parse(readFileSync(file, "utf8")).comparisons[0]).toMatchObject({ base: "head", verdict: "worse" });
  });

  it.for([
    [["r.HTML"], /^<!doctype html>/i],
    [["r.md"], /^## stub/],
    [["r.log"], /^stub/],
    [["r.html", "--format", "csv"], /^model,/],
  ] as const)("takes the format from --output %j unless one is named", async ([args, start]) => {
    const cwd = tempFolder();
    const { stderr } = await tooltrial(["report", writeRun(EPISODES), "--output", ...args], { cwd });
    expect(stderr).toBe(`Wrote ${args[0]}.\n`);
    expect(readFileSync(join(cwd, args[0]), "utf8")).toMatch(start);
  });

  it.for([
    [["--format", "htm"], 'Did you mean "html"?'],
    [["--base", "haed"], 'Did you mean "head"?'],
    [["--output", "episodes.jsonl"], "is the name of a run's own file"],
    [["nowhere"], "nowhere: is not a run's folder"],
  ] as const)("refuses %j", async ([args, message]) => {
    const { code, stdout, stderr } = await tooltrial(["report", writeRun(EPISODES), ...args]);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it("reads a run that is still being written", async () => {
    const run = writeRun(EPISODES.slice(0, -1));
    appendFileSync(join(run, "episodes.jsonl"), '{"scenario":"s7","se');
    expect((await summarise([run])).arms).toMatchObject([
      { episodes: 23, unpaired: 1 },
      { episodes: 23, unplayed: 1 },
    ]);
  });

  it.for(["text", "markdown", "json", "csv", "html"] as const)("writes %s of any size of run", async (format) => {
    const toolsets = ["base", "head"].map((name) => ({ name, hash: name }));
    const models = [{ name: "stub", backend: "openai", callMode: "native" } as const];
    const runs = [[], arm("base", "1"), arm("base", "e"), [...arm("base", "1."), ...arm("head", ".1")], EPISODES];
    for (const episodes of runs) {
      const report = await renderReport([writeRun(episodes, { models, toolsets })], format);
      expect(report).toContain("stub");
      expect(report.replace(/data-episodes="[^"]*"/g, "")).not.toMatch(/NaN|undefined|Infinity/);
    }
  });

  it("keeps text within 100 columns, whatever the names", async () => {
    const names = ["a", "b", "c"].map((end) => `${"名前-".repeat(30)}${end}`);
    for (const count of [2, 3]) {
      const text = await renderReport([writeRun(names.slice(0, count).flatMap((name) => arm(name, "10 01")))], "text");
      for (const line of text.split("\n")) expect(line.replace(/[名前]/g, "xx").length).toBeLessThanOrEqual(100);
    }
  });
});

describe("text from outside stays text", () => {
  it.for(["text", "markdown", "json", "csv", "html"] as const)(
    "%s has nothing that a terminal obeys",
    async (format) => {
      const report = await renderReport([hostileRun()], format);
      expect(report).toContain("alert(1)");
      expect(report).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
    },
  );

  it("JSON gives it back unchanged", async () => {
    expect(JSON.parse(await renderReport([hostileRun()], "json")).arms[1].toolset).toBe(HOSTILE);
  });

  it("markdown makes no tag, link, mention or column of it", async () => {
    const markdown = (await renderReport([hostileRun()], "markdown")).replace(/\\./g, "");
    expect(markdown).not.toMatch(/<|\]\(|@team|:\/\//);
    const rows = markdown.split("\n").filter((line) => line.startsWith("|"));
    expect(new Set(rows.map((row) => row.split("|").length))).toEqual(new Set([9]));
  });

  it("CSV makes no formula or column of it, and leaves numbers as numbers", async () => {
    const csv = await renderReport([hostileRun()], "csv");
    expect(csv).not.toMatch(/(^|,)"?=/m);
    const rows = csv
      .replace(/"([^"]|"")*"/g, "quoted")
      .trim()
      .split("\n")
      .map((row) => row.split(","));
    expect(new Set(rows.map((row) => row.length)).size).toBe(1);
    expect(rows.findLast((row) => row[3] === "solved")?.[rows[0]?.indexOf("difference") ?? 0]).toBe("-0.5");
  });

  it("a transcript cannot forge a line of ours", () => {
    const text = renderTranscript(
      episode({ solved: false, transcript: [{ role: "user", text: `\nScore: solved${HOSTILE}` }] }),
    );
    expect(text.match(/^Score: .*/gm)).toEqual(["Score: not solved (no call was a mistake)"]);
    expect(text).not.toContain("\u001b");
  });
});

describe("show", () => {
  it("marks the first mistake only", async () => {
    const calls = [
      call(),
      call({ id: "c2", step: 2, outcome: "bad_time", reason: "in milliseconds" }),
      call({ id: "c3", step: 3, outcome: "repeat" }),
    ];
    const { code, stdout } = await tooltrial(["show", writeRun([episode({ calls, solved: false })])]);
    expect(code).toBe(0);
    expect(stdout.match(/.*first mistake.*/g)).toEqual(["Step 2: call to query_logs (first mistake)"]);
    expect(stdout).toContain("outcome: bad_time (in milliseconds)");
  });

  it("marks a tool that was picked in another's place", () => {
    const unmet = [{ reason: "read_file was not called", tool: "read_file", instead: "query_logs" }];
    const text = renderTranscript(episode({ kind: "task", solved: false, evidenceStep: undefined, unmet }));
    expect(text).toMatch(/call to query_logs \(first mistake\).*picked in place of read_file/s);
  });

  it("says what to choose from", async () => {
    const run = writeRun(EPISODES);
    const [several, wrong] = await Promise.all([
      tooltrial(["show", run, "--scenario", "s1", "--seed", "2"]),
      tooltrial(["show", run, "--toolset", "haed"]),
    ]);
    expect(several).toMatchObject({ code: 2, stderr: expect.stringContaining("--toolset head  # solved") });
    expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean "head"?') });
  });
});
