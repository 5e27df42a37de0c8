import { parse } from "node:path";
import { distance } from "fastest-levenshtein";

export interface Problem {
  file?: string;
  line?: number;
  /** The cause, and the fix where there is one. */
  message: string;
}

/** Something that the user wrote is wrong. The command line prints the message and exits 2. */
export class InputError extends Error {
  override name = "InputError";
  readonly problems: Problem[];

  constructor(problems: string | Problem[]) {
    const list = typeof problems === "string" ? [{ message: problems }] : problems;
    super(list.map(describe).join("\n"));
    this.problems = list;
  }
}

function describe({ file, line, message }: Problem): string {
  if (file === undefined) return message;
  return `${file}${line === undefined ? "" : `:${line}`}: ${message}`;
}

/** The valid name that is closest to a wrong one. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.slice(0, 200).toLowerCase();
  let best: { candidate: string; cost: number } | undefined;
  for (const candidate of candidates) {
    const lower = candidate.toLowerCase();
    const cost = distance(wanted, lower) / Math.max(wanted.length, lower.length) - (lower.includes(wanted) ? 0.5 : 0);
    if (best === undefined || cost < best.cost) best = { candidate, cost };
  }
  return best?.candidate;
}

/** A sentence to append to an error, with its leading space; empty when there is nothing to suggest. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const found = nearest(name, candidates);
  return found === undefined ? "" : ` Did you mean "${found}"?`;
}

/** The same, where the candidates are whatever lies in a folder, so that even the nearest may have nothing to do with it. */
export function didYouMeanPath(path: string, candidates: string[]): string {
  const nameOf = (whole: string): string => parse(whole).name.slice(0, 200).toLowerCase();
  const wanted = nameOf(path);
  const isClose = (name: string): boolean =>
    name.includes(wanted) || distance(wanted, name) <= Math.max(wanted.length, name.length) / 2;
  return didYouMean(
    path,
    candidates.filter((candidate) => isClose(nameOf(candidate))),
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Maps every item even if some are wrong, so that all of the problems come at once. */
export function collectProblems<T, R>(items: Iterable<T>, parse: (item: T) => R): R[] {
  const results: R[] = [];
  const problems: Problem[] = [];
  for (const item of items) {
    try {
      results.push(parse(item));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new InputError(problems);
  return results;
}
