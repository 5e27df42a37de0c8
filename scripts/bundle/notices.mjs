import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

const LICENCE_FILE = /^(licen[cs]e|notice|copying)([-.](md|txt|mit))*$/i;
const PACKAGE_FOLDER = /^.*node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/;
/** A package that was itself bundled marks the code that it took from others. */
const INLINED = /^\/\/#region .*\.pnpm\/[^/]+?@([\d.]+)[^/]*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//gm;

/** The licence texts of the packages that these files come from. */
export function noticesFor(files) {
  const packages = new Map();
  const add = (name, version, folder) => {
    const known = packages.get(name) ?? { name, folder, versions: new Set() };
    packages.set(name, known);
    known.versions.add(version);
  };
  const manifests = new Map();
  for (const file of files) {
    const folder = PACKAGE_FOLDER.exec(file)?.[0];
    if (folder === undefined || !existsSync(file)) continue;
    if (!manifests.has(folder)) manifests.set(folder, JSON.parse(readFileSync(join(folder, "package.json"), "utf8")));
    add(manifests.get(folder).name, manifests.get(folder).version, folder);
    for (const [, version, name] of readFileSync(file, "latin1").matchAll(INLINED)) {
      add(name, version, join("node_modules", name));
    }
  }
  const notices = [...packages.values()].map(noticeOf).sort();
  const opening = "The files in this folder include code and data of these packages, each under its own licence.\n";
  return [opening, ...notices].join(`\n${"=".repeat(80)}\n`);
}

/** With the licences in its subfolders, which cover code that the package borrowed. */
function noticeOf({ name, versions, folder }) {
  const texts = readdirSync(folder, { recursive: true })
    .filter((path) => LICENCE_FILE.test(basename(path)) && !path.includes("node_modules"))
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
    .map((path) => `--- ${path.replaceAll("\\", "/")}\n\n${readFileSync(join(folder, path), "utf8").trim()}\n`);
  if (texts.length === 0) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
  return [`${name} ${[...versions].sort().join(", ")}\n`, ...texts].join("\n");
}
