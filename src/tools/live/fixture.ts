import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { messageOf } from "../../base/errors.js";
import { ServerError } from "../mcp/types.js";

/** What `${FIXTURE}` stands for in all that a model reads and a run stores. */
export const FIXTURE_ALIAS = "/tooltrial-fixture";

const MAX_ENTRIES = 20_000;
const MAX_MEBIBYTES = 256;

/** A fault waits until a server starts: a replay, or the base of a gate, needs no fixture. */
export type Fixture = { folder: string; hash: string } | { folder: string; fault: string };

export interface FixtureCopy {
  folder: string;
  remove(): void;
}

interface Entry {
  /** From the fixture's folder. */
  path: string;
  stats: fs.Stats;
  link?: string;
}

export function readFixture(folder: string): Fixture {
  try {
    const hash = createHash("sha256");
    for (const { path, stats, link } of entriesOf(folder)) {
      hash.update(JSON.stringify([path.split(sep), link, stats.isFile() && stats.size]));
      if (stats.isFile()) hash.update(fs.readFileSync(join(folder, path)));
    }
    return { folder, hash: hash.digest("hex") };
  } catch (error) {
    return { folder, fault: messageOf(error) };
  }
}

const removals = new Set<() => void>();
process.once("exit", () => {
  for (const remove of removals) remove();
});

export function copyFixture(fixture: Fixture): FixtureCopy {
  const holder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "tooltrial-")));
  // It ends as its alias does, for servers that show a folder by its last name.
  const folder = join(holder, FIXTURE_ALIAS);
  const remove = (): void => {
    removals.delete(remove);
    fs.rmSync(holder, { recursive: true, force: true, maxRetries: 3 });
  };
  removals.add(remove);
  try {
    const entries = entriesOf(fixture.folder);
    fs.mkdirSync(folder);
    for (const { path, stats, link } of entries) {
      if (link !== undefined) fs.symlinkSync(link, join(folder, path));
      else if (stats.isDirectory()) fs.mkdirSync(join(folder, path));
      else fs.copyFileSync(join(fixture.folder, path), join(folder, path));
    }
    // A server may show these times, and a reply should not depend on when its episode began.
    for (const { path, stats } of entries) fs.lutimesSync(join(folder, path), stats.atime, stats.mtime);
    return { folder, remove };
  } catch (error) {
    remove();
    throw new ServerError(
      `The fixture could not be copied (${(error as NodeJS.ErrnoException).code ?? messageOf(error)}).`,
    );
  }
}

/** Parents first. A link that leads out of the fixture is followed, so that no write gets out through it. */
function entriesOf(folder: string): Entry[] {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error("It is not a folder. Git keeps no empty folder, so put a file such as .gitkeep in it");
  }
  const entries: Entry[] = [];
  let bytes = 0;
  const visit = (parent: string): void => {
    for (const name of fs.readdirSync(join(folder, parent)).sort()) {
      const path = join(parent, name);
      const own = fs.lstatSync(join(folder, path));
      const target = own.isSymbolicLink() ? fs.readlinkSync(join(folder, path)) : undefined;
      const link = target !== undefined && staysInside(folder, path, target) ? target : undefined;
      const stats = target === link ? own : fs.statSync(join(folder, path));
      if (link === undefined && !stats.isFile() && !stats.isDirectory()) continue;
      bytes += stats.size;
      if (entries.push({ path, stats, link }) > MAX_ENTRIES || bytes > MAX_MEBIBYTES * 2 ** 20) {
        throw new Error(`It is over the limit of ${MAX_ENTRIES} files or ${MAX_MEBIBYTES} MiB. Name a smaller folder`);
      }
      if (stats.isDirectory()) visit(path);
    }
  };
  visit("");
  return entries;
}

function staysInside(folder: string, path: string, target: string): boolean {
  const leaves = (inner: string): boolean => inner.split(sep)[0] === "..";
  if (isAbsolute(target) || leaves(join(dirname(path), target))) return false;
  const real = resolve(fs.realpathSync(join(folder, dirname(path))), target);
  return !leaves(relative(fs.realpathSync(folder), real));
}
