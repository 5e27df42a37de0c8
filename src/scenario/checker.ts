import { describeProblem, InputError, type Problem, suggestOrList } from "../base/errors.js";
import type { Document } from "../base/input/documents.js";
import { problemAt } from "../base/input/validate.js";
import { numberRange, splitTemplate } from "./template.js";

export type Path = readonly PropertyKey[];

/** Gathers what a schema cannot see, so that all of a scenario's problems come at once. */
export interface Checker {
  report(path: Path, message: string): void;
  /** For what can be used, but perhaps not as it was meant. */
  warn(path: Path, message: string): void;
  warnings: string[];
  /** Reports `name` unless it is among the `valid` ones. */
  known(path: Path, what: string, name: string, valid: string[], advice?: string): boolean;
  template(path: Path, text: string, placeholders: string[]): void;
  /** Reports a problem that leaves no sense in reading on, and throws. */
  refuse(path: Path, message: string): never;
  /** Throws if anything was reported. */
  finish(): void;
}

export function checker(document: Document): Checker {
  const problems = new Map<string, Problem>();
  const failure = (): InputError =>
    new InputError([...problems.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0)));
  const report: Checker["report"] = (path, message) => {
    const problem = problemAt(document, path, message);
    problems.set(`${problem.line} ${message}`, problem);
  };
  const known: Checker["known"] = (path, what, name, valid, advice = "") => {
    if (valid.includes(name)) return true;
    report(path, `There is no ${what} "${name}".${suggestOrList(name, valid)}${advice}`);
    return false;
  };
  const warnings: string[] = [];
  return {
    report,
    warn: (path, message) => void warnings.push(describeProblem(problemAt(document, path, message))),
    warnings,
    known,
    template(path, text, placeholders) {
      splitTemplate(text).forEach((part, index) => {
        if (index % 2 === 1 && !numberRange(part)) known(path, "placeholder", part, placeholders);
      });
    },
    refuse(path, message) {
      report(path, message);
      throw failure();
    },
    finish() {
      if (problems.size > 0) throw failure();
    },
  };
}
