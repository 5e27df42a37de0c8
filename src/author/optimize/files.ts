import { accessSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { stringify } from "yaml";
import { InputError } from "../../base/errors.js";
import { readDocuments } from "../../base/input/documents.js";
import { loadOneToolset } from "../../run/one-toolset.js";

export interface OutputFiles {
  toolset: string;
  /** The best design so far, until it has been tested. */
  untested: string;
  rejected: string;
  /** What a server lists once it has every edit. */
  snapshot: string;
  plot: string;
}

/** Refuses now what would fail, or destroy an input, after the search. */
export function outputFiles(output: string, inputs: string[]): OutputFiles {
  const ending = extname(output);
  if (!/^\.(ya?ml|json)$/i.test(ending))
    throw new InputError(`--output is a tool set, so end it in .yaml or .json, not "${output}".`);
  const stem = output.slice(0, -ending.length);
  const files = {
    toolset: output,
    untested: `${stem}.untested${ending}`,
    rejected: `${stem}.rejected${ending}`,
    snapshot: `${stem}.measured.snapshot.json`,
    plot: `${stem}.svg`,
  };
  const read = inputs.filter(existsSync).map((file) => realpathSync(file));
  for (const file of Object.values(files).filter(existsSync)) {
    if (read.includes(realpathSync(file)))
      throw new InputError(`--output would replace ${file}, which is an input. Choose another name.`);
    if (!statSync(file).isFile()) throw new InputError(`--output: ${file} is not a file. Choose another name.`);
  }
  let folder = dirname(resolve(output));
  while (!existsSync(folder)) folder = dirname(folder);
  if (!statSync(folder).isDirectory())
    throw new InputError(`--output: ${folder} is not a folder. Choose another name.`);
  accessSync(folder, constants.W_OK);
  return files;
}

/** What a result extends: a file, or a bundled tool set. */
export type Parent = { file: string } | { name: string };

/** An ordinary tool set that extends the original with these keys. */
export function toolsetText(
  { name, parent }: { name: string; parent: Parent },
  keys: object,
  file: string,
  description: string,
): string {
  const value = { format: 1, name: `${name}-optimized`, description, extends: referenceTo(parent, file), ...keys };
  return /\.json$/i.test(file)
    ? `${JSON.stringify(value, null, 2)}\n`
    : stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}

function referenceTo(parent: Parent, from: string): string {
  if ("name" in parent) return parent.name;
  const path = relative(dirname(resolve(from)), resolve(parent.file)).replaceAll(sep, "/");
  return /^\.\.\/|^[a-z]:/i.test(path) ? path : `./${path}`;
}

/** A tool set's file, with the parents and snapshots that it names, which only the loader knows. */
export function filesBehind(toolset: string): string[] {
  const files: string[] = [];
  loadOneToolset(toolset, {
    read(file) {
      files.push(file);
      return readDocuments(file);
    },
  });
  return files;
}
