import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../base/errors.js";
import { type Document, parseDocuments, readDocuments } from "../../base/input/documents.js";
import { bundlePath } from "../../base/input/locate.js";

/** Well above the limit on any input file, which is then the one that a user meets. */
const MAX_BYTES = 256 * 1024 * 1024;

export interface GitFile {
  /** Where the file would be in the work tree, so that the paths in it resolve as they do there. */
  file: string;
  /** Reads any file of the repository as it was at the reference. */
  read(file: string): Document[];
}

export function isGitReference(reference: string): boolean {
  return reference.startsWith("git:");
}

/** Takes `git:REF:PATH`. PATH is looked for from the current folder, then from the repository's root. */
export function openGitFile(reference: string): GitFile {
  const [, ref, written] = /^git:([^:]+):(.+)$/s.exec(reference) ?? [];
  if (ref === undefined || written === undefined || ref.startsWith("-")) {
    throw new InputError(`"${reference}" is not of the form git:REF:PATH, such as git:origin/main:toolset.yaml.`);
  }
  const top = git(["rev-parse", "--show-toplevel"]);
  if (top.output === undefined) {
    throw new InputError(
      `Cannot read ${reference}: ${top.error}\nCommit the tool set to a git repository, or name a file to compare with.`,
    );
  }
  const root = realpathSync(top.output.toString().trim());
  const commit = git(["rev-parse", "--verify", "--quiet", `${ref}^{commit}`])
    .output?.toString()
    .trim();
  if (commit === undefined) {
    throw new InputError(
      `git has no commit "${ref}". Fetch it first; in GitHub Actions, give actions/checkout "fetch-depth: 0".`,
    );
  }
  const inRepository = (file: string): string => path.relative(root, path.resolve(file)).split(path.sep).join("/");
  const contents = (file: string): Buffer | undefined =>
    git(["cat-file", "blob", `${commit}:${inRepository(file)}`]).output;

  const file = [path.resolve(written), path.resolve(root, written)].find((place) => contents(place) !== undefined);
  if (file === undefined) {
    throw new InputError(
      `There is no file ${written} at ${ref}. A new tool set has no base until it is committed there.`,
    );
  }
  return {
    file: path.relative(process.cwd(), file),
    read(wanted) {
      const bytes = contents(wanted);
      if (bytes !== undefined) return parseDocuments(bytes, wanted);
      // A bundled parent belongs to the installed package, and no commit of the user's holds it.
      if (path.resolve(wanted).startsWith(bundlePath("toolsets") + path.sep)) return readDocuments(wanted);
      throw new InputError(`${reference} needs ${inRepository(wanted)}, which is not committed at ${ref}.`);
    },
  };
}

function git(args: string[]): { output?: Buffer; error?: string } {
  const { status, stdout, stderr, error } = spawnSync("git", args, { maxBuffer: MAX_BYTES });
  if (error !== undefined) return { error: `git could not be run (${error.message}).` };
  return status === 0 ? { output: stdout } : { error: stderr.toString().trim() };
}
