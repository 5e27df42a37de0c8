import { existsSync, readdirSync, statSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { FIELD_NAMES } from "../../../src/run/settings.js";
import { BLOCK, MANUAL, PAGES, read } from "./pages.js";

const MOST_BYTES = 135_000;

const proseOf = (page: string) => read(page).replace(BLOCK, "");

function linksOf(page: string) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([link, path, anchor]) => ({
    link,
    anchor,
    file: path === "" ? page : posix.join(posix.dirname(page), decodeURIComponent(path)),
  }));
}

/** As GitHub makes them. */
function anchorsOf(page: string) {
  const headings = [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
  return [...headings, ...[...read(page).matchAll(/<a id="([^"]+)">/g)].map(([, id]) => id)];
}

const leadsNowhere = ({ file, anchor }: { file: string; anchor?: string }) =>
  !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));

const sources = ["src", "scripts", "bench", "schemas"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(ts|mjs|json)$/.test(file))
    .map((file) => `${folder}/${file}`),
);

test("the manual stays short", () => {
  expect(MANUAL.length).toBeGreaterThan(20);
  expect(MANUAL.reduce((sum, page) => sum + Buffer.byteLength(read(page)), 0)).toBeLessThanOrEqual(MOST_BYTES);
});

test("every link leads to a file, and to a heading in it", () => {
  const links = PAGES.flatMap((page) => linksOf(page).map((link) => ({ page, ...link })));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(leadsNowhere).map(({ page, link }) => `${page} ${link}`)).toEqual([]);
});

test("every page that the code names exists", () => {
  const named = [...sources, "action.yml"].flatMap((source) =>
    [...read(source).matchAll(/(docs\/[\w/-]+\.md)(?:#([\w-]+))?/g)].map(([, file, anchor]) => ({
      source,
      file,
      anchor,
    })),
  );
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter(leadsNowhere)).toEqual([]);
});

test("the index leads to every page, and some page shows every picture", () => {
  const listed = linksOf("docs/README.md").map(({ file }) => file);
  expect(MANUAL.filter((page) => page !== "docs/README.md" && !listed.includes(page))).toEqual([]);
  const linked = PAGES.flatMap(linksOf).map(({ file }) => file);
  const pictures = readdirSync("docs", { recursive: true, encoding: "utf8" })
    .map((file) => `docs/${file.replaceAll("\\", "/")}`)
    .filter((file) => statSync(file).isFile() && !file.endsWith(".md"));
  expect(pictures.filter((file) => !linked.includes(file))).toEqual([]);
});

test("the page on settings names every one", () => {
  const names = FIELD_NAMES.map((name) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
  expect(names.filter((name) => !read("docs/reference/settings.md").includes(`\`${name}\``))).toEqual([]);
});

// Nobody has published one, so whoever takes the name would have their code run.
test("nothing has the reader fetch a package named tooltrial", () => {
  const fetching =
    /\b(npx|bunx|dlx|(npm|pnpm|yarn|bun) (exec|x|install|i|add))( -(?!-no\b)[\w-]*)* tooltrial(?![\w./-])/;
  const deploy = readdirSync("examples/deploy").map((file) => `examples/deploy/${file}`);
  expect([...PAGES, ...deploy, "action.yml"].filter((file) => fetching.test(read(file)))).toEqual([]);
});
