import { listed, percent, plural, whole } from "../../base/figures.js";
import { points, signed } from "../../compare/probe/figures.js";
import { someOf } from "../inspect/finding.js";
import type { Goal } from "./options.js";
import type { Optimization, Outcome } from "./result.js";
import { UNTOUCHED } from "./scope.js";
import type { Space } from "./space.js";

/** What was shown, and no more. */
export function messageFor<D>(outcome: Outcome<D>, goal: Goal, { original, tokensOf, unit }: Space<D>): string {
  const { result, rejected, stopped, model } = outcome;
  const failed =
    rejected &&
    `The best design of the search, of ${whole(tokensOf(rejected.design))} tokens, failed the sealed test: ${rejected.reason}.`;
  const late =
    stopped === "deadline"
      ? `Time ran out before ${rejected ? "the safe edits were tested" : "the sealed test was over"}.`
      : undefined;
  if (result === undefined) {
    const why = failed ?? late ?? (model === undefined ? whyNothingSafe(goal, unit) : whyNothingKept(outcome, unit));
    return `Nothing better was shown. ${why}`;
  }
  const { test } = result;
  const decisions = Object.keys(test?.figures.decisions ?? {});
  const where =
    decisions.length > 0 &&
    `This measures the ${decisions.length > 1 ? "mean " : ""}chance of a right move at ${listed(decisions)}, not solved episodes.`;
  const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");
  if (goal === "success" && test) {
    const { difference, low, high } = test.figures;
    return sentences(
      `Better by ${points(rounded(difference))} on the sealed ${unit}s, and by ${(low * 100).toFixed(1)} to ${points(rounded(high))} on ${unit}s like them.`,
      where,
    );
  }
  const saving = `${percent(1 - tokensOf(result.design) / tokensOf(original))} fewer tokens`;
  if (test === undefined)
    return sentences(failed, late, `${saving}, by edits that change no meaning. No model has tested them.`);
  const { difference, low } = test.figures;
  const open =
    low < 0
      ? `On ${unit}s like them, a loss of up to ${points(rounded(-low))} is not ruled out.`
      : `On ${unit}s like them, it is no worse.`;
  const kept = failed && "Only the edits that change no meaning are kept.";
  return sentences(failed, kept, `${saving}, at ${signed(difference)} points on the sealed ${unit}s.`, where, open);
}

function rounded(share: number): number {
  return Number(share.toFixed(3));
}

function whyNothingSafe(goal: Goal, unit: Space<unknown>["unit"]): string {
  return goal === "success" || unit === "cause"
    ? "Nothing was searched."
    : "No edit that changes no meaning saves a token, and cuts need tasks and a model.";
}

function whyNothingKept<D>({ trials, stopped, drafts }: Outcome<D>, unit: Space<D>["unit"]): string {
  if (trials.some(({ name }) => name !== "original")) return `No edit held on the search ${unit}s.`;
  if (stopped !== undefined) return "The search stopped before it tried an edit.";
  if (unit === "cause") return "No factor was left to change where the model's score had room to show it.";
  if (drafts === undefined) return "Nothing here may be cut.";
  if (drafts.written === 0) return "No tool that may be edited is mistaken for another in both orders of the tools.";
  return `None of ${plural(drafts.written, "draft")} could be used. A stronger --writer may do better.`;
}

export function notesFor({ edits, untouched, stopped, files, simulated }: Optimization): string[] {
  const unchecked = [
    ...new Set(
      edits.flatMap(({ unchecked, tools, where }) =>
        unchecked && where.startsWith("argument ") ? `${tools[0]}.${where.slice("argument ".length)}` : [],
      ),
    ),
  ];
  const renamed = edits
    .filter(({ kind, where }) => kind !== "structure" && where.startsWith("name"))
    .flatMap(({ tools }) => tools);
  const left = Object.entries(UNTOUCHED).map(([key, why]) => {
    const tools = untouched.filter(({ reason }) => reason === key).map(({ tool }) => tool);
    return tools.length > 0 && `The wording of ${someOf(tools)} stays: ${why}.`;
  });
  return [
    ...left,
    unchecked.length > 0 &&
      `No task checks ${plural(unchecked.length, "argument")} whose description was cut: ${someOf(unchecked)}. Add tasks, or keep one with --pin TOOL.ARGUMENT.`,
    edits.some(({ kind, after }) => kind === "move" && !edits.some(({ before }) => before === after)) &&
      'Some text moved to the server\'s instructions, which not every client shows to its model. "instructions: false" in the tool set prevents that.',
    renamed.length > 0 && `Renaming ${someOf(renamed)} breaks the clients and prompts that use the old name.`,
    edits.some(({ kind }) => kind === "rewrite") && "A model wrote the new descriptions. Check that they are true.",
    stopped === "budget" &&
      `The search used its budget with edits left to try. ${simulated ? "--max-evaluated-tokens and --max-probes set" : "--max-probes raises"} it.`,
    (stopped === "time" || stopped === "deadline") &&
      "The work was cut short by --max-time. With the response cache on, the same command goes on from there.",
    stopped === "unexplored" &&
      "These calls can be written in so many ways that over a fifth of their probability stayed unexplored, too much to judge an edit. Use --by choice.",
    files.untested !== undefined && `The best design so far is in ${files.untested}. It has not been tested.`,
  ].filter((note) => note !== false);
}
