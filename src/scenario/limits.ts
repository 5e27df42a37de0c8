import { InputError } from "../base/errors.js";
import type { Document } from "../base/input/documents.js";
import { problemAt } from "../base/input/validate.js";

/** On the size of one world, so that neither loading nor querying it can exhaust time or memory. */
export const LIMITS = {
  servers: 50,
  jobs: 200,
  events: 1000,
  records: 500_000,
  pasted: 20_000,
  text: 10_000,
  characters: 4_000_000,
};

/** How many of a job's latest runs the world keeps. */
export const RUNS_KEPT = 4;

export function pastLimit(limit: number, what: string): string {
  return `This is past the limit of ${String(limit).replace(/\B(?=(\d{3})+$)/g, ",")} ${what} in one world.`;
}

/** Aliases can make a small file hold any amount of text, so this comes before anything reads it. */
export function refuseTooMuchText(document: Document): void {
  if (charactersIn(document.value) <= LIMITS.characters) return;
  throw new InputError([problemAt(document, [], `${pastLimit(LIMITS.characters, "characters")} Paste less.`)]);
}

function charactersIn(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce((sum: number, item) => sum + charactersIn(item), 0);
}
