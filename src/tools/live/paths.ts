import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { isRecord } from "../../base/input/conform.js";

export const PROJECT_ALIAS = "/tooltrial-project";
export const HOME_ALIAS = "/tooltrial-home";

type Rewrite = (text: string) => string;

/** Keeps this machine's folders out of what is stored, and so makes prompts the same in every checkout. */
export interface PathAliases {
  /** For what the model reads. The aliases are absolute, since a server may resolve a relative path from anywhere. */
  hide: Rewrite;
  /** For a call's arguments, so that a path which the model was shown works. */
  restore: Rewrite;
  /** For messages: from the server's own folder, or from `~`. */
  shorten: Rewrite;
}

/** `folder` holds the tool set, and the server starts in `cwd`. */
export function pathAliasesOf(folder: string, cwd: string): PathAliases {
  const home = homedir();
  const holdsFolder = (outer: string): boolean => `${folder}${sep}`.startsWith(`${outer}${sep}`);
  const outermost = [cwd, process.cwd()].filter(holdsFolder).sort((a, b) => a.length - b.length);
  const candidates = [repositoryRoot(folder), ...outermost, folder];
  const project = candidates.find((one) => one !== undefined && one !== home && isTelling(one)) ?? folder;
  const aliases = [[home, HOME_ALIAS] as const, [project, PROJECT_ALIAS] as const].filter(([path]) => isTelling(path));
  const shortForms = [[home, "~"] as const, [project, relative(cwd, project)] as const, [cwd, "."] as const];
  return {
    hide: rewriter(aliases.flatMap(inEveryForm)),
    restore: rewriter(aliases.map(([path, alias]) => [alias, path])),
    shorten: rewriter(shortForms.filter(([path]) => dirname(path) !== path).flatMap(inEveryForm)),
  };
}

export function aliasOf(folder: string, alias: string): Pick<PathAliases, "hide" | "restore"> {
  return { hide: rewriter(inEveryForm([folder, alias])), restore: rewriter([[alias, folder]]) };
}

export function repositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositoryRoot(dirname(folder));
}

/** A folder at the top, such as /app or /root, names no one, and also occurs in text about other machines. */
function isTelling(path: string): boolean {
  return dirname(dirname(path)) !== dirname(path);
}

function inEveryForm([path, short]: readonly [string, string]): [string, string][] {
  return [path, existsSync(path) ? realpathSync(path) : path]
    .flatMap((one) => [one, JSON.stringify(one).slice(1, -1), pathToFileURL(one).pathname])
    .map((form) => [form, short]);
}

/** Replaces whole folders only: /home/al is in neither /home/alice nor /backup/home/al. */
function rewriter(pairs: [string, string][]): Rewrite {
  if (pairs.length === 0) return (text) => text;
  const replacements = new Map(pairs);
  const longestFirst = [...replacements.keys()].sort((a, b) => b.length - a.length);
  const any = longestFirst.map((path) => path.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
  const pattern = new RegExp(`(?<=^|[^\\p{L}\\p{N}_.~]|\\\\[nrt])(?:${any})(?!\\.?[\\p{L}\\p{N}_-])`, "gu");
  return (text) => text.replace(pattern, (path) => replacements.get(path) ?? path);
}

/** Rewrites every string in a JSON value, keys included. */
export function rewriteJson<T>(value: T, rewrite: Rewrite): T {
  if (typeof value === "string") return rewrite(value) as T;
  if (Array.isArray(value)) return value.map((item) => rewriteJson(item, rewrite)) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [rewrite(key), rewriteJson(item, rewrite)]),
  ) as T;
}
