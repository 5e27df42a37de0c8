import { percent, plural, whole } from "../../base/figures.js";
import { points, signed } from "../../compare/probe/figures.js";
import { someOf } from "../inspect/finding.js";
import { tokensOf } from "./design.js";
import type { Goal } from "./options.js";
import type { Optimization, Outcome } from "./result.js";
import { UNTOUCHED } from "./scope.js";

/** What was shown, and no more. */
export function messageFor(outcome: Outcome, goal: Goal, tokens: Optimization["tokens"]): string {
  const { result, rejected, stopped, drafts, model } = outcome;
  const failed =
    rejected &&
    `The best design of the search, of ${whole(tokensOf(rejected.design))} tokens, failed the sealed test: ${rejected.reason}.`;
  const late = stopped === "deadline" ? "Time ran out before the sealed test was over." : undefined;
  if (result === undefined) {
    const why = failed ?? late ?? (model === undefined ? whyNothingSafe(goal) : whyNothingKept(outcome, drafts));
    return `Nothing better was shown. ${why}`;
  }
  const { test } = result;
  if (goal === "success" && test) {
    const { difference, low, high } = test.figures;
    return `Better by ${points(rounded(difference))} on the sealed requests, and by ${(low * 100).toFixed(1)} to ${points(rounded(high))} on requests like them.`;
  }
  const saving = `${percent(1 - tokens.after / tokens.before)} fewer tokens`;
  if (test === undefined)
    return [failed, late, `${saving}, by edits that change no meaning. No model has tested them.`]
      .filter(Boolean)
      .join(" ");
  const { difference, low } = test.figures;
  const open =
    low < 0
      ? `On requests like them, a loss of up to ${points(rounded(-low))} is not ruled out.`
      : "On requests like them, it is no worse.";
  const kept = failed && "Only the edits that change no meaning are kept.";
  return [failed, kept, `${saving}, at ${signed(difference)} points on the sealed requests.`, open]
    .filter(Boolean)
    .join(" ");
}

function rounded(share: number): number {
  return Number(share.toFixed(3));
}

function whyNothingSafe(goal: Goal): string {
  return goal === "success"
    ? "Nothing was searched."
    : "No edit that changes no meaning saves a token, and cuts need tasks and a model.";
}

function whyNothingKept({ trials, stopped }: Outcome, drafts: Outcome["drafts"]): string {
  if (trials.length > 1) return "No edit held on the search requests.";
  if (stopped !== undefined) return "The search stopped before it tried an edit.";
  if (drafts === undefined) return "Nothing here may be cut.";
  if (drafts.written === 0) return "No tool that may be edited is mistaken for another in both orders of the tools.";
  return `None of ${plural(drafts.written, "draft")} could be used. A stronger --writer may do better.`;
}

export function notesFor({ edits, untouched, stopped, files }: Omit<Optimization, "notes">): string[] {
  const unchecked = [
    ...new Set(
      edits.flatMap(({ unchecked, tools, where }) =>
        unchecked && where.startsWith("argument ") ? `${tools[0]}.${where.slice("argument ".length)}` : [],
      ),
    ),
  ];
  const renamed = edits.filter(({ where }) => where.startsWith("name")).flatMap(({ tools }) => tools);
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
    stopped === "budget" && "The search used its budget with edits left to try. --max-probes raises it.",
    (stopped === "time" || stopped === "deadline") &&
      "The search was cut short by --max-time. With the response cache on, the same command goes on from there.",
    files.untested !== undefined && `The best design so far is in ${files.untested}. It has not been tested.`,
  ].filter((note) => note !== false);
}
