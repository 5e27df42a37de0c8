// Writes docs/images/report.png, the top of a real run's HTML report. It needs Chromium:
// `npm run build && node scripts/write-picture.mjs [RUN] [PATH OF CHROMIUM]`.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { renderReport } from "../build/compare/report/render.js";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const PICTURE = inProject("docs/images/report.png");
const WIDTH = 980;
const [run = inProject("results/study-1.5b/decided"), executablePath = "/usr/bin/chromium"] = process.argv.slice(2);

const html = await renderReport([run], "html");
const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 1400 }, colorScheme: "light" });
  await page.setContent(html);
  // It ends below the first row of plots.
  const { y, height } = await page.locator(".plots svg").first().boundingBox();
  await page.$$eval(
    ".plots svg",
    (plots, top) => {
      const lower = plots.filter((plot) => plot.getBoundingClientRect().y > top + 1);
      for (const plot of lower) plot.style.visibility = "hidden";
    },
    y,
  );
  mkdirSync(dirname(PICTURE), { recursive: true });
  await page.screenshot({ path: PICTURE, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 16 } });
} finally {
  await browser.close();
}
