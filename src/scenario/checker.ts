import type { Document } from "../input/documents.js";
import { didYouMean, InputError, type Problem } from "../input/errors.js";
import { problemAt } from "../input/validate.js";
import { numberRange, splitTemplate } from "./template.js";

export type Path = readonly PropertyKey[];

/** Gathers what a schema cannot see, so that all of a scenario's problems come at once. */
export interface Checker {
  report(path: Path, message: string): void;
  /** Reports `name` unless it is among the `valid` ones. */
  known(path: Path, what: string, name: string, valid: string[], advice?: string): boolean;
  template(path: Path, text: string, placeholders: string[]): void;
  /** Throws if anything was reported. */
  finish(): void;
}

export function checker(document: Document): Checker {
  const problems: Problem[] = [];
  const report: Checker["report"] = (path, message) => {
    const problem = problemAt(document, path, message);
    if (!problems.some((seen) => seen.line === problem.line && seen.message === problem.message))
      problems.push(problem);
  };
  const known: Checker["known"] = (path, what, name, valid, advice = "") => {
    if (valid.includes(name)) return true;
    report(path, `There is no ${what} "${name}".${didYouMean(name, valid)}${advice}`);
    return false;
  };
  return {
    report,
    known,
    template(path, text, placeholders) {
      splitTemplate(text).forEach((part, index) => {
        if (index % 2 === 1 && !numberRange(part)) known(path, "placeholder", part, placeholders);
      });
    },
    finish() {
      if (problems.length > 0) throw new InputError(problems);
    },
  };
}
