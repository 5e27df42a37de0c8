import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { didYouMeanPath, InputError, orUndefined } from "../errors.js";
import { siblingsOf } from "./text.js";

type Bundle = "scenarios" | "toolsets";

export const DATA_FILE = /\.(ya?ml|json)$/i;

export function bundlePath(bundle: Bundle): string {
  return fileURLToPath(new URL(`../../../${bundle}`, import.meta.url));
}

/** The files that a user means by a file, a folder, or the name of a bundled item or group. */
export function locateFiles(reference: string, bundle: Bundle): string[] {
  const kind = kindOf(reference);
  if (kind === "file") return [reference];
  const own = kind === "folder" ? dataFiles(reference) : [];
  if (own.length > 0) return own;

  const bundled = bundledPaths(bundle);
  const found = bundled.get(reference.toLowerCase());
  if (found !== undefined) return kindOf(found) === "folder" ? dataFiles(found) : [found];
  if (kind === "folder") throw new InputError([{ file: reference, message: "holds no .yaml, .yml or .json file." }]);

  const siblings = siblingsOf(reference).filter((path) => DATA_FILE.test(path) || kindOf(path) === "folder");
  const hint = reference.includes(",")
    ? " Put spaces between names after a flag, and write [a, b] in a file."
    : didYouMeanPath(reference, [...bundled.keys(), ...siblings]);
  const noun = bundle === "scenarios" ? "scenario" : "tool set";
  throw new InputError(
    `"${reference}" is no file, folder or bundled ${noun}.${hint} "tooltrial list" shows the bundled ones.`,
  );
}

export function bundledNames(bundle: Bundle): string[] {
  return [...bundledPaths(bundle).keys()];
}

function bundledPaths(bundle: Bundle): Map<string, string> {
  return new Map(walk(bundlePath(bundle)).map((path) => [basename(path).replace(DATA_FILE, ""), path]));
}

function kindOf(path: string): "file" | "folder" | undefined {
  return orUndefined(() => (statSync(path).isDirectory() ? "folder" : "file"));
}

function dataFiles(folder: string): string[] {
  return walk(folder).filter((path) => DATA_FILE.test(path) && kindOf(path) === "file");
}

/** Data files and folders, in an order that no locale changes. Links to folders are not followed, so it ends. */
function walk(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith(".") && entry.name !== "node_modules")
    .filter((entry) => entry.isDirectory() || DATA_FILE.test(entry.name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => [join(folder, entry.name), ...(entry.isDirectory() ? walk(join(folder, entry.name)) : [])]);
}
