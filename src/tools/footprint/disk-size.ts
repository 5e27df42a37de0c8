import { accessSync, constants, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { InputError, messageOf, orUndefined } from "../../base/errors.js";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that a shell would run for this name. */
export function findProgram(name: string): string {
  const folders = /[\\/]/.test(name) ? [""] : (process.env.PATH ?? "").split(delimiter);
  const endings = process.platform === "win32" ? [...(process.env.PATHEXT ?? ".EXE").split(";"), ""] : [""];
  const found = folders.flatMap((folder) => endings.map((ending) => resolve(folder, name + ending))).find(isProgram);
  if (found === undefined)
    throw new InputError(`Cannot run "${name}": there is no such program, or it is not executable.`);
  return found;
}

/** The arguments that name a file, less any that changed after `since`: those are a command's output, not its code. */
export function filesNamed(args: string[], cwd: string, since: number): string[] {
  return args
    .map((arg) => resolve(cwd, arg))
    .filter((path) => {
      const stats = orUndefined(() => statSync(path));
      return stats?.isFile() === true && stats.mtimeMs < since;
    });
}

/** The space that files and folders take, as `du` counts it: each file once, and links inside folders not followed. */
export function diskSize(paths: string[]): number {
  const seen = new Set<string>();
  const sizeOf = (path: string): number => {
    const stats = lstatSync(path, { bigint: true });
    const identity = `${stats.dev}:${stats.ino}`;
    if (seen.has(identity)) return 0;
    seen.add(identity);
    const own = Number(process.platform === "win32" ? stats.size : stats.blocks * 512n);
    return stats.isDirectory() ? readdirSync(path).reduce((sum, name) => sum + sizeOf(join(path, name)), own) : own;
  };
  return paths.reduce((sum, path) => {
    try {
      return sum + sizeOf(realpathSync(path));
    } catch (error) {
      throw new InputError(`Cannot measure the size of ${path}: ${messageOf(error)}`);
    }
  }, 0);
}
