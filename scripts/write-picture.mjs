// Writes the pictures in docs/images from real runs' HTML reports. It needs Chromium:
// `npm run build && node scripts/write-picture.mjs [PATH OF CHROMIUM]`.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const WIDTH = 980;
const [executablePath = "/usr/bin/chromium"] = process.argv.slice(2);

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const browser = await chromium.launch({ executablePath });
try {
  await writeTop(await reportOf("results/study/episodes"), "docs/images/report.png");
  const probes = await reportOf("examples/git/probes");
  await probes.locator(".heat").screenshot({ path: "docs/images/confusion.png" });
} finally {
  await browser.close();
}

async function reportOf(run) {
  const html = execFileSync(process.execPath, ["dist/cli/main.js", "report", run, "--format", "html"], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 1400 }, colorScheme: "light" });
  await page.setContent(html);
  return page;
}

/** It ends below the first row of plots. */
async function writeTop(page, path) {
  const { y, height } = await page.locator(".plots svg").first().boundingBox();
  await page.$$eval(
    ".plots svg",
    (plots, top) => {
      const lower = plots.filter((plot) => plot.getBoundingClientRect().y > top + 1);
      for (const plot of lower) plot.style.visibility = "hidden";
    },
    y,
  );
  await page.screenshot({ path, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 16 } });
}
