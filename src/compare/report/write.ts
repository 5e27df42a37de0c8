import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { InputError, messageOf } from "../../base/errors.js";
import { episodesFile, manifestFile } from "../../run/read.js";

export function writeOutput(file: string, text: string): void {
  if ([episodesFile("."), manifestFile(".")].some((stored) => basename(stored) === basename(file))) {
    throw new InputError(`--output: ${basename(file)} is the name of a run's own file. Choose another.`);
  }
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new InputError(`Cannot write to ${file}: ${messageOf(error)}. Choose another file with --output.`);
  }
}
