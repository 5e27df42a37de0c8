import { parse } from "node:path";
import { distance } from "fastest-levenshtein";
import { wordsOf } from "./words.js";

const MAX_LISTED = 30;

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
    super(list.map(describeProblem).join("\n"));
    this.problems = list;
  }
}

export function describeProblem({ file, line, message }: Problem): string {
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

/** Whether one name could be a slip for the other: a typo, a part of it, or mostly the same words. */
function isClose(name: string, candidate: string): boolean {
  const [a, b] = [name.slice(0, 200).toLowerCase(), candidate.slice(0, 200).toLowerCase()];
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  if (longer.startsWith(shorter) || (shorter.length >= 3 && longer.includes(shorter))) return shorter !== "";
  const edits = distance(a, b);
  const swapped = edits === 2 && [...a].sort().join() === [...b].sort().join();
  if (swapped || edits <= Math.max(1, longer.length / 3)) return true;
  const [mine, theirs] = [wordsOf(name.slice(0, 200)), wordsOf(candidate.slice(0, 200))];
  const shared = mine.filter((word) => theirs.includes(word)).length;
  return shared > 0 && 2 * shared >= Math.max(mine.length, theirs.length);
}

/** The valid name that a wrong one was most likely meant to be, if any is close. */
export function meantFor(name: string, candidates: Iterable<string>): string | undefined {
  return nearest(
    name,
    [...candidates].filter((candidate) => isClose(name, candidate)),
  );
}

/** A sentence to append to an error, with its leading space; empty when nothing is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const found = meantFor(name, candidates);
  return found === undefined ? "" : ` Did you mean "${found}"?`;
}

/** The same, but where nothing is close it lists what is valid. */
export function suggestOrList(name: string, candidates: string[]): string {
  const valid = [...new Set(candidates)].filter((candidate) => !candidate.startsWith("$"));
  const list = valid.length > 0 && valid.length <= MAX_LISTED ? ` Choose from ${valid.join(", ")}.` : "";
  return didYouMean(name, candidates) || list;
}

/** For a path, whose folder and extension would make any neighbour seem close. */
export function didYouMeanPath(path: string, candidates: string[]): string {
  const close = candidates.filter((candidate) => isClose(parse(path).name, parse(candidate).name));
  const found = nearest(path, close);
  return found === undefined ? "" : ` Did you mean "${found}"?`;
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

/** For work whose failure only means that there is no answer. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
