import { resolve } from "node:path";
import { collectProblems, InputError } from "../../base/errors.js";
import { canonicalJson } from "../../base/hash.js";
import type { LiveToolset, ServerEntry } from "../../tools/live/format.js";
import { pinToSnapshot } from "../../tools/live/pin.js";
import { type Toolset, withoutServer } from "../../tools/load.js";
import { loadOneToolset } from "../one-toolset.js";
import type { Settings } from "../settings.js";
import { isGitReference, openGitFile } from "./git.js";

export interface Sides<T> {
  base: T;
  head: T;
}

/** Base and head as their files have them. */
export interface LoadedSides extends Sides<Toolset> {
  baseFromGit: boolean;
}

export function loadSides(
  references: Sides<string>,
  settings: Pick<Settings, "crowd" | "documents" | "fromSnapshots">,
): LoadedSides {
  const loaded = collectProblems([references.base, references.head], (each) => loadSide(each, settings));
  const [base, head] = (settings.fromSnapshots ? loaded.map(withoutServer) : loaded) as [Toolset, Toolset];
  return { base, head, baseFromGit: isGitReference(references.base) };
}

/** Two tool sets with different names, each live one over the server that will answer its calls. */
export function pairSides({ base, head, baseFromGit }: LoadedSides, warn: (text: string) => void): Sides<Toolset> {
  if (base.kind === "live" && head.kind === "live") {
    if (!base.server && !base.include && head.include) {
      warn(
        `Base offers every tool of its snapshot, and head only those under "include". Give base the same "include".`,
      );
    }
    ({ base, head } = shareServer(base, head, baseFromGit));
  }
  if (base.name !== head.name) return { base, head };
  return { base: { ...base, name: `${base.name}@base` }, head: { ...head, name: `${head.name}@head` } };
}

export function loadSide(reference: string, { crowd, documents }: Pick<Settings, "crowd" | "documents">): Toolset {
  if (!isGitReference(reference)) return loadOneToolset(reference, { crowd, documents });
  const { file, read } = openGitFile(reference);
  const toolset = loadOneToolset(file, { crowd, read });
  if (toolset.kind !== "live" || toolset.server === undefined) return toolset;
  if (toolset.snapshot === undefined) {
    throw new InputError(
      `${reference} names a server and no snapshot, so it would only start today's server again. ` +
        `Add "snapshot: FILE" to it, run "tooltrial snapshot ${file}", and commit both on that branch.`,
    );
  }
  return pinToSnapshot(toolset, toolset);
}

/** A side whose calls were not run would lose for that alone, so a snapshot borrows the other side's server. */
function shareServer(base: LiveToolset, head: LiveToolset, baseFromGit: boolean): Sides<LiveToolset> {
  if (head.server === undefined) {
    return { base, head: base.server === undefined ? head : pinToSnapshot(head, base) };
  }
  const hasOwnServer = !baseFromGit && base.server !== undefined && !sameServer(base.server, head.server);
  return { base: hasOwnServer || base.snapshot === undefined ? base : pinToSnapshot(base, head), head };
}

export function sameServer(a: ServerEntry | undefined, b: ServerEntry | undefined): boolean {
  const address = ({ command, args, env, cwd = ".", folder, fixture, url, headers }: ServerEntry): string =>
    canonicalJson(
      url === undefined
        ? { command, args, env, cwd: resolve(folder, cwd), fixture: fixture?.folder }
        : { url, headers },
    );
  return a?.object === b?.object && (a && address(a)) === (b && address(b));
}
