import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { readDecisionRuns } from "../../../src/compare/decisions/read.js";
import { renderDecisions } from "../../../src/compare/decisions/render.js";
import { summariseDecisions } from "../../../src/compare/decisions/summary.js";
import { readProbeRuns } from "../../../src/compare/probe/read.js";
import { renderProbes } from "../../../src/compare/probe/render.js";
import { summariseProbes } from "../../../src/compare/probe/summary.js";
import { leaderboard } from "../../../src/compare/report/leaderboard/leaderboard.js";
import { successPlot } from "../../../src/compare/report/plots/trade-off.js";
import { renderReport } from "../../../src/compare/report/render.js";
import { tempFolder } from "../../support/cli.js";
import { needs } from "../../support/needs.js";
import { arm, call, hostileRun, times, tokens, writeDecisions, writeRun } from "./support.js";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find(existsSync);

const badTime = [call(), call({ id: "c2", step: 2, outcome: "bad_time", reason: "in milliseconds" })];
const EPISODES = [
  ...arm("base", times(8, "100"), ({ solved }) => (solved ? {} : { calls: badTime })),
  ...arm("head", `111 ... ${times(6, "111")}`),
];

it("holds the transcripts of the first seeds only, past 10,000 episodes, and says so", async () => {
  const html = await renderReport([writeRun(arm("base", times(3, "1".repeat(3400))))], "html");
  expect(html).toContain("3,400/3,400");
  expect(html).toContain("Seeds after 3333 are counted");
});

describe.runIf(needs("Chromium", executablePath))("the HTML report in a browser", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser?.close());

  /** `trouble` gathers every error, and every request but that for the file itself. */
  async function open(run: string, colorScheme: "light" | "dark" = "light") {
    const url = pathToFileURL(join(run, "report.html"));
    writeFileSync(url, await renderReport([run], "html"));
    const page = await browser.newPage({ colorScheme, offline: true });
    const trouble: string[] = [];
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("console", (message) => trouble.push(message.text()));
    page.on("request", (request) => request.url() === url.href || trouble.push(request.url()));
    await page.goto(url.href);
    return { page, trouble };
  }

  const focused = (page: Page) => page.locator(":focus").getAttribute("aria-label");
  const scores = (page: Page) => page.locator("dialog[open] strong").allTextContents();

  it("shows four plots and a grid, and a cell's two transcripts with the first mistake marked", async () => {
    const { page, trouble } = await open(writeRun(EPISODES));
    for (const name of [
      "Where episodes are lost",
      "Differences from base",
      "Solved against tokens",
      "Tokens by part",
    ]) {
      expect(await page.getByRole("img", { name }).isVisible()).toBe(true);
    }
    await page.getByRole("button", { name: "s0 with base: 1 of 3 solved" }).click();
    await page.locator("dialog[open]").waitFor();
    expect(await page.getByLabel("Seed").inputValue()).toBe("2");
    expect(await scores(page)).toEqual(["not solved", "solved"]);
    expect(await page.locator(".first summary").allTextContents()).toEqual([
      "Step 2: call to query_logs (first mistake)",
    ]);
    const [left, right] = await Promise.all(
      ["Left", "Right"].map((side) => page.getByLabel(`${side} transcript`).boundingBox()),
    );
    expect(right?.y).toBe(left?.y);
    expect(right?.x).toBeGreaterThan((left?.x ?? 0) + (left?.width ?? 0));
    expect(trouble).toEqual([]);
  });

  it("works by keyboard alone", async () => {
    const { page } = await open(writeRun(EPISODES));
    await page.keyboard.press("Tab");
    expect(await focused(page)).toContain("s0 with base");
    // head did not play s1.
    for (const key of ["ArrowLeft", "ArrowUp", "ArrowRight", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await page.locator("dialog[open]").waitFor();
    expect(await page.locator("dialog h2").textContent()).toBe("s2");
    await page.keyboard.press("ArrowUp");
    expect(await scores(page)).toEqual(["solved", "solved"]);
    await page.keyboard.press("Escape");
    expect(await focused(page)).toContain("s2 with head");
    expect(await page.locator('.grid button[tabindex="0"]').count()).toBe(1);
  });

  it.for(["light", "dark"] as const)("can be read in %s", async (scheme) => {
    const { page } = await open(writeRun(EPISODES), scheme);
    const luminance = async (selector: string, property: string) => {
      const colour = await page.$eval(
        selector,
        (node, name) => getComputedStyle(node).getPropertyValue(name),
        property,
      );
      const channels = (colour.match(/[\d.]+/g) ?? []).map((part) => Number(part) / (/^rgb/.test(colour) ? 255 : 1));
      const [red = 0, green = 0, blue = 0] = channels.map((value) => ((value + 0.055) / 1.055) ** 2.4);
      return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    };
    const [ground, plotGround] = [await luminance("body", "background-color"), await luminance(".ground", "fill")];
    expect([ground > 0.5, plotGround > 0.5]).toEqual([scheme === "light", scheme === "light"]);
    const pairs = [
      [await luminance(".faint", "color"), ground],
      [await luminance("td.better", "color"), ground],
      [await luminance(".note", "fill"), plotGround],
      [await luminance(".shade4", "color"), await luminance(".shade4", "background-color")],
    ];
    // The contrast that WCAG asks of text.
    for (const pair of pairs) expect((Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05)).toBeGreaterThan(4.5);
  });

  /** What reaches out of the window, or out of its plot, and the plots' smallest text as it is drawn. */
  const fit = (page: Page) =>
    page.evaluate(() => {
      const outside = (inner: Element, { left, right }: { left: number; right: number }) =>
        inner.getBoundingClientRect().left < left - 0.5 || inner.getBoundingClientRect().right > right + 0.5;
      const plots = [...document.querySelectorAll("svg")];
      const cut = [
        ...[...document.querySelectorAll("svg, .overview table, p, li")].filter((each) =>
          outside(each, { left: 0, right: innerWidth }),
        ),
        ...plots.flatMap((plot) =>
          [...plot.querySelectorAll("text, circle")].filter((each) => outside(each, plot.getBoundingClientRect())),
        ),
      ];
      const sizes = plots.map((plot) => (12 * plot.getBoundingClientRect().width) / plot.viewBox.baseVal.width);
      const scrolls = document.documentElement.scrollWidth > innerWidth;
      return { cut: cut.map((each) => each.textContent), scrolls, plots: plots.length, text: Math.min(...sizes) };
    });

  const LONG = "a-design-with-a-very-long-name-that-goes-on-and-on-for-ever";
  const named = () => ({ model: "gguf:some-publisher-some-model-1.5b-instruct-2026-q4_k_m.gguf" });
  const WIDE = [
    ...arm(`${LONG}-1`, times(8, "100"), named),
    ...arm(`${LONG}-2`, times(8, "111"), () => ({ ...named(), tokens: tokens(123_456, true) })),
    ...arm("short", times(4, "100 000"), named),
  ];

  it.for([
    [500, 11.5],
    [380, 8.5],
  ])("cuts nothing off in a window %i px wide", async ([width, smallest]) => {
    const { page } = await open(writeRun(WIDE));
    await page.setViewportSize({ width, height: 700 });
    const { text, ...found } = await fit(page);
    expect(found).toEqual({ cut: [], scrolls: false, plots: 4 });
    expect(text).toBeGreaterThan(smallest);
  });

  it("keeps a page of probes within a window 500 px wide", async () => {
    const run = writeDecisions(named().model, { base: { route: [0.8] }, [LONG]: { route: [0.5] } });
    const page = await browser.newPage({ viewport: { width: 500, height: 700 } });
    await page.setContent(await renderDecisions(summariseDecisions(await readDecisionRuns([run])), "html"));
    expect(await page.locator(".verdict").textContent()).toContain(LONG);
    expect(await fit(page)).toMatchObject({ cut: [], scrolls: false });
  });

  it.each([500, 700, 980])("shows the whole confusion matrix of twelve tools in a window %i px wide", async (width) => {
    const run = fileURLToPath(new URL("../../../examples/git/probes", import.meta.url));
    const page = await browser.newPage({ viewport: { width, height: 700 } });
    await page.setContent(await renderProbes(summariseProbes(await readProbeRuns([run])), "html"));
    const { x, width: wide } = await page.locator(".heat").boundingBox();
    expect(await page.locator(".heat tbody tr").count()).toBe(13);
    expect(x + wide).toBeLessThan(width);
  });

  it("cuts nothing off any plot that is opened by itself, 500 px wide", async () => {
    const folder = tempFolder();
    const { plots } = await leaderboard([writeRun(WIDE)], { output: join(folder, "board.md") });
    const trial = { name: LONG, tokens: 900, value: 0.8, low: 0.8, high: 0.8, filled: true };
    const title = "The right first call on the search requests, against tokens (filled: kept)";
    plots.set(join(folder, "search.svg"), successPlot([trial], { title, axis: "tokens of definitions (estimated)" }));
    const page = await browser.newPage({ viewport: { width: 500, height: 700 } });
    for (const [path, svg] of plots) {
      writeFileSync(path, svg);
      await page.goto(pathToFileURL(path).href);
      expect(await fit(page), path).toEqual({ cut: [], scrolls: false, plots: 1, text: 12 });
    }
  });

  it("opens any of 5,000 episodes, with few elements on the page", async () => {
    const arms = ["a", "b", "c", "d"].map((name) => arm(name, times(25, (name === "d" ? "10" : "11").repeat(25))));
    const { page, trouble } = await open(writeRun(arms.flat()));
    expect(await page.locator("*").count()).toBeLessThan(2000);
    await page.getByRole("button", { name: "s24 with d: 25 of 50 solved" }).click();
    await page.getByLabel("Seed").selectOption("50");
    await page.getByLabel("Left design").selectOption("c");
    expect(await scores(page)).toEqual(["solved", "not solved"]);
    expect(trouble).toEqual([]);
  });

  it("keeps text as text, and the leaderboard's plots well formed", async () => {
    const { page, trouble } = await open(hostileRun());
    await page.locator(".grid button").last().click();
    await page.locator("dialog[open]").waitFor();
    expect(await page.getByLabel("Right transcript").textContent()).toContain(
      '</script><img src=x onerror="alert(1)">',
    );
    expect(await page.locator("img, a").count()).toBe(0);
    expect(trouble).toEqual([]);
    for (const svg of (await leaderboard([hostileRun()], { output: "board.md" })).plots.values()) {
      const parse = (text: string) =>
        new DOMParser().parseFromString(text, "image/svg+xml").querySelector("parsererror");
      expect(await page.evaluate(parse, svg)).toBeNull();
    }
  });
});
