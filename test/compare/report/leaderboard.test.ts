import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { leaderboard } from "../../../src/compare/report/leaderboard/leaderboard.js";
import { measureFloor } from "../../../src/episode/baseline/floor.js";
import type { Episode } from "../../../src/episode/score/episode.js";
import { loadScenarios } from "../../../src/scenario/load.js";
import { WORLD_VERSION } from "../../../src/scenario/world/build.js";
import { tempFolder, tooltrial } from "../../support/cli.js";
import { arm, episode, hostileRun, times, tokens, writeDecisions, writeRun } from "./support.js";

const costing = (total: number) => () => ({ tokens: tokens(total) });
const EPISODES = [
  ...arm("weak", times(6, "1000 0000"), costing(500)),
  ...arm("good", times(6, "1110 1111"), costing(1000)),
  ...arm("dear", times(3, "1110 1110 1111 0111"), costing(3000)),
];

async function tableOf(episodes: Episode[]) {
  const { markdown } = await leaderboard([writeRun(episodes)]);
  const lines = markdown.split("\n").filter((line) => /^\| \d/.test(line));
  return { markdown, rows: lines.map((line) => line.slice(2, -2).split(" | ")) };
}

describe("the leaderboard", () => {
  it("opens with one small table for each model, whose verdicts are a report's", async () => {
    const other = arm("good", "10", () => ({ model: "other" }));
    const [opening] = (await tableOf([...EPISODES, ...other])).markdown.split("# In detail");
    expect(opening.split("\n").filter((line) => /^[#|]/.test(line) && !line.includes("--"))).toEqual([
      "# Leaderboard",
      "## stub",
      "| Tool set | Solved | Reached the evidence | Correct calls | Tokens an episode |",
      "| good | **88% (better)** | **88% (better)** | 100% | **1,000 (costlier)** |",
      "| dear | **81% (better)** | **81% (better)** | 100% | **3,000 (costlier)** |",
      "| weak (base) | 13% | 13% | 100% | 500 |",
      "## other",
      "| Tool set | Solved | Reached the evidence | Correct calls | Tokens an episode |",
      "| good | 50% | 50% | 100% | 1,000 |",
    ]);
  });

  it("opens with its probes for a model that has no episodes", async () => {
    const chances = {
      base: { route: [0.8, 0.8, 0.8], arguments: [0.6], conclude: [0.4] },
      short: { route: [0.7], arguments: [0.3], conclude: [0.41] },
    };
    const probed = writeDecisions("other", chances);
    const { markdown } = await leaderboard([writeRun(EPISODES), probed, writeDecisions("stub", chances)]);
    const [opening, details] = markdown.split("# In detail");
    expect(opening.match(/^\| Tool set \| \w+/gm)).toEqual(["| Tool set | Solved", "| Tool set | Right"]);
    expect(opening).toContain("| base (base) | 80% | 60% | 40% |");
    expect(opening).toContain(
      "| short | **70% (better: +10.0 points like for like)** | **30% (worse)** | 41% (negligible) |",
    );
    expect(details).toContain("## stub: probes of 20 scenarios");
    expect((await leaderboard([probed])).markdown).toMatch(/^# Leaderboard\n\n## other\n\n\| Tool set/);
  });

  it("shares a rank between designs that cannot be told apart, and marks the unbeaten", async () => {
    const { rows, markdown } = await tableOf(EPISODES);
    expect(rows.map((row) => row.slice(0, 2).join(" "))).toEqual(["1= good ★", "1= dear", "3 weak ★"]);
    expect(rows[0]?.slice(2)).toEqual([
      ...["48", expect.stringMatching(/^88%\s\\\[\d+,\s\d+\\\]$/), "88%", "50%", "88%", "100%", "1,000", "1,143"],
      "went wrong only by stopping before the evidence (6)",
    ]);
    expect(markdown).toContain("| pass^4 |");
    expect(markdown).toContain("On incidents like these, good and dear solve more than weak.");
  });

  it("ranks exploratory runs apart, and leaves the main table as it was", async () => {
    const main = writeRun(EPISODES);
    const further = writeRun([...arm("good", times(12, "00")), ...arm("lead", times(12, "10"))]);
    const { markdown, plots } = await leaderboard([main], { exploratory: [further], output: "board.md" });
    const [first, second] = markdown.split("## stub on 12 incidents (exploratory)");
    expect((await leaderboard([main], { output: "board.md" })).markdown).toContain(first);
    expect(second.match(/^\| \d.*?\d+%/gm)).toEqual(["| 1 | lead ★ | 24 | 50%", "| 2 | good | 24 | 0%"]);
    expect(plots.get("board-2-solved.svg")).toContain("(exploratory)");
  });

  it("pairs exploratory runs only with each other", async () => {
    const main = writeRun(EPISODES);
    const reworded = writeRun(EPISODES, { harness: { wording: 2, world: 1, scoring: 1 } });
    const { markdown } = await leaderboard([main], { exploratory: [reworded] });
    expect(markdown.match(/^## .* \(exploratory\)$/gm)).toHaveLength(1);
    const { stderr } = await tooltrial(["leaderboard", main, "--exploratory", main, reworded]);
    expect(stderr).toContain("are not comparable");
  });

  it("gives no star for tokens that an overflow left uncounted", async () => {
    const dump = arm("dump", "00 00", () => ({ ending: "context_overflow", tokens: tokens(300) }));
    const { rows, markdown } = await tableOf([...arm("fits", "10 10"), ...dump]);
    expect(rows.map((row) => row[1])).toEqual(["fits ★", "dump"]);
    expect(markdown).toContain("dump overflowed the context in 4 of 4 episodes.");
  });

  it("gives no star to a design that solves nothing, however cheap", async () => {
    const { rows } = await tableOf([...arm("works", "10 10"), ...arm("quits", "00 00", costing(100))]);
    expect(rows.map((row) => row[1])).toEqual(["works ★", "quits"]);
  });

  it("gives no design credit for easy scenarios that the others did not play", async () => {
    const { rows, markdown } = await tableOf([
      ...arm("wide", "10 10 10 11"),
      ...arm("also-wide", "10 10 10 11"),
      ...arm("narrow", "10 10 10"),
      ...arm("tiny", "11"),
    ]);
    expect(rows.map((row) => row[3]?.slice(0, 3))).toEqual(["50%", "50%", "50%"]);
    expect(markdown).toContain("not every tool set played them: s3.");
    expect(markdown).toContain("too few of these scenarios: tiny.");
  });

  it("keeps models apart, and questions apart from incidents", async () => {
    const { markdown } = await tableOf([
      ...EPISODES,
      ...arm("good", "11", () => ({ kind: "question", scenario: "q" })),
      ...arm("good", "10", () => ({ model: "other" })),
    ]);
    expect(markdown.match(/^## .* on .*/gm)).toEqual([
      "## stub on 12 incidents",
      "## stub on 1 question",
      "## other on 1 incident",
    ]);
  });

  it("neither ranks nor scores a script", async () => {
    const { markdown, rows } = await tableOf(EPISODES.map((each) => ({ ...each, model: "reference" })));
    expect(rows).toEqual([]);
    expect(markdown).toContain("This is a script, not a model");
    expect(markdown).toContain("| good | 48 | 1,000 |");
  });

  it("measures the guessing baseline on the scenarios that were played, and never on edited ones", async () => {
    const played = loadScenarios(["easy"]).slice(0, 5);
    const episodes = played.map(({ name }) => episode({ scenario: name, solved: false, lucky: true }));
    const scenarios = played.map(({ name, hash }) => ({ name, hash }));
    const harness = { wording: 1, world: WORLD_VERSION, scoring: 1 };
    const [best] = measureFloor(
      played,
      Array.from({ length: 20 }, (_, index) => index + 1),
    );
    const { markdown, plots } = await leaderboard([writeRun(episodes, { scenarios, harness })], { output: "b.md" });
    expect(markdown).toContain(`The guessing baseline is ${best?.all.right}%`);
    // A guess is never solved, so the baseline belongs beside the right answers.
    expect(plots.get("b-1-right.svg")).toMatch(
      new RegExp(`guessing: ${best?.all.right}%.*class="mark"></circle>\\n<text[^>]*>100%`, "s"),
    );
    expect(plots.get("b-1-solved.svg")).not.toContain("guessing");
    // A converter that is not a browser paints a CSS variable black.
    for (const svg of plots.values()) expect(svg).not.toContain("var(");
    expect((await leaderboard([writeRun(episodes, { harness })])).markdown).toContain("baseline is unknown without");
  });

  it("keeps text as text, in the page and in its plots", async () => {
    const { markdown, plots } = await leaderboard([hostileRun()], { output: "a (b).md" });
    expect(markdown.replace(/^!\[[\w ,%]+\]\([\w.-]+\)$/gm, "").replace(/\\./g, "")).not.toMatch(/<|\]\(|@team/);
    expect(plots.size).toBe(4);
    for (const svg of plots.values()) expect(svg).not.toMatch(/<img|<\/script|NaN|(?!\n)\p{Cc}/u);
  });

  it("--check passes on what was written, and fails on a new episode or a lost plot", async () => {
    const [run, cwd] = [writeRun(EPISODES), tempFolder()];
    const page = join(cwd, "results", "LEADERBOARD.md");
    const check = () => tooltrial(["leaderboard", run, "--check"], { cwd });
    expect((await tooltrial(["leaderboard", run, "--output", page])).code).toBe(0);
    const written = readFileSync(page, "utf8").replaceAll("\n", "\r\n");
    writeFileSync(page, written);
    expect((await check()).code).toBe(0);

    rmSync(join(cwd, "results", /\]\((.*\.svg)\)/.exec(written)?.[1] ?? "none"));
    expect(await check()).toMatchObject({ code: 1, stderr: expect.stringMatching(/missing: \S+losses.svg\n/) });
    appendFileSync(join(run, "episodes.jsonl"), `${JSON.stringify(episode({ toolset: "new" }))}\n`);
    expect(await check()).toMatchObject({ code: 1, stderr: expect.stringMatching(/missing: \S+LEADERBOARD.md/) });
    expect(readFileSync(page, "utf8")).toBe(written);
  });
});
