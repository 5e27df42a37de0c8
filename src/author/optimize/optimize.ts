import { existsSync, rmSync } from "node:fs";
import { writeAtomically } from "../../base/atomic-write.js";
import { InputError } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { MEASURE_NAMES } from "../../compare/probe/figures.js";
import { successPlot } from "../../compare/report/plots/trade-off.js";
import type { Measure, ProbeSettings } from "../../run/probe/settings.js";
import { snapshotText } from "../../tools/live/snapshot.js";
import { applyEdits, tokensOf } from "./design.js";
import { measuredDefinitions, type OutputFiles, outputFiles, toolsetText } from "./files.js";
import { searchAndTest } from "./measured.js";
import { messageFor, notesFor } from "./message.js";
import { checkOptions, type OptimizeHooks, type OptimizeOptions } from "./options.js";
import { patchFor } from "./patch/patch.js";
import { NO_TEST, type Optimization, type Outcome, reportedEdits, reportedTest } from "./result.js";
import { type Scope, scopeOf } from "./scope.js";
import type { Candidate, Trial } from "./search.js";
import { countRequests, LEAST_REQUESTS, rightTools, type Split, splitTasks } from "./split.js";
import { openSubject, type Subject } from "./subject.js";

/** With fewer, the interval is seldom as narrow as the changes that wording makes. */
const AMPLE_REQUESTS = 60;

/** With no scenarios in the settings, it makes only the edits that need no model. */
export async function optimize(
  reference: string,
  settings: ProbeSettings,
  options: OptimizeOptions & OptimizeHooks,
): Promise<Optimization> {
  const { goal = "tokens", maxTime = Infinity, warn } = options;
  const deadline = performance.now() + maxTime;
  checkOptions(options);
  if (goal === "success" && settings.scenarios.length === 0) {
    throw new InputError(
      '--goal success needs a model, and tasks in --scenarios. "tooltrial tasks generate" writes some.',
    );
  }
  const subject = await openSubject(reference, settings, warn);
  const paths = outputFiles(options.output, subject.files);
  const split = splitOf(subject, options);
  const scope = scopeOf(subject, split, options, settings.by);

  let isHeld = false;
  const hold = ({ design }: Candidate): void => {
    writeAtomically(
      paths.untested,
      toolsetText(subject, design, paths.untested, "The best design of a search so far. Not tested."),
    );
    isHeld = true;
  };
  const outcome = split
    ? await searchAndTest({ ...options, subject, split, scope, settings, deadline, hold }).catch((error: unknown) => {
        if (isHeld)
          options.say?.(
            `The best design so far is in ${paths.untested}.${settings.cache ? " The same command resumes." : ""}`,
          );
        throw error;
      })
    : withoutModel(subject, scope, goal === "tokens");
  const isUnfinished = outcome.stopped === "deadline";
  if (split && !isUnfinished) rmSync(paths.untested, { force: true });

  const { result, rejected, test, model, writer, trials, stopped, evaluatedTokens } = outcome;
  const { original } = subject;
  const { by } = settings;
  const tokens = { before: tokensOf(original), after: tokensOf(result?.design ?? original) };
  const message = messageFor(outcome, goal, tokens);
  const sealed = result ? result.test : test;
  const report: Omit<Optimization, "notes"> = {
    format: 1,
    goal,
    toolset: subject.toolset.name,
    ...(split && { model, writer, by }),
    improved: result !== undefined,
    message,
    tokens,
    sealed: sealed ? reportedTest(sealed, by) : NO_TEST,
    edits: result ? reportedEdits(original, result, by) : [],
    rejected: rejected && {
      tokens: tokensOf(rejected.design),
      reason: rejected.reason,
      sealed: reportedTest(rejected.test, by),
      edits: reportedEdits(original, rejected, by),
    },
    trials,
    untouched: [...scope.untouched].map(([tool, reason]) => ({ tool, reason })),
    stopped,
    evaluatedTokens,
    files: isHeld && isUnfinished ? { untested: paths.untested } : {},
  };
  if (result) {
    const measured = measuredDefinitions(subject, result.design);
    writeAtomically(paths.toolset, toolsetText(subject, result.design, paths.toolset, message));
    writeAtomically(paths.snapshot, snapshotText(measured));
    Object.assign(report.files, {
      toolset: paths.toolset,
      snapshot: paths.snapshot,
      plot: writePlot(trials, by, paths),
    });
    const server = subject.toolset.server ? shellWord(reference) : "TOOLSET_WITH_SERVER";
    report.verify = `tooltrial snapshot ${server} --check --output ${shellWord(paths.snapshot)}`;
    if (options.patch !== undefined)
      report.patch = patchFor(options.patch, subject.listed, measured, [...subject.files, ...Object.values(paths)]);
  }
  const older =
    !result && existsSync(paths.toolset) ? [`${paths.toolset} is not from this search, and is left as it was.`] : [];
  return { ...report, notes: [...notesFor(report), ...older] };
}

/** Says before any model is asked what these tasks cannot show. */
function splitOf({ tasks, original }: Subject, { goal, warn }: OptimizeOptions & OptimizeHooks): Split | undefined {
  if (tasks.length === 0 && goal !== "success") return undefined;
  const split = splitTasks(tasks, original.tools);
  const requests = countRequests([...split.search, ...split.sealed]);
  if (requests < LEAST_REQUESTS) {
    const instead = goal === "success" ? "Nothing is searched" : "Only the edits that need no model are made";
    warn(
      `Too few tasks: ${plural(requests, "request")}, with paraphrases counted once, and a sealed test needs ${LEAST_REQUESTS}. ` +
        `${instead}. "tooltrial tasks generate" writes more.`,
    );
    return undefined;
  }
  if (requests < AMPLE_REQUESTS)
    warn(
      `Only ${countRequests(split.sealed)} requests can be sealed, so the test may miss a change of several points.`,
    );
  if (goal === "success" && !split.sealed.some((task) => rightTools(task, original.tools).length === 0)) {
    warn(
      'No sealed task needs no tool, so a description that draws too many calls may go unseen. Add two with "calls: []".',
    );
  }
  return split;
}

function withoutModel({ original }: Subject, scope: Scope, mayEdit: boolean): Outcome {
  const edits = mayEdit ? [...scope.noise, ...scope.moves(applyEdits(original, scope.noise))] : [];
  return {
    trials: [],
    evaluatedTokens: 0,
    ...(edits.length > 0 && { result: { design: applyEdits(original, edits), edits } }),
  };
}

function writePlot(trials: Trial[], by: Measure, { plot }: OutputFiles): string | undefined {
  if (trials.length < 2) return undefined;
  const marks = trials.map(({ name, tokens, score, kept }) => ({
    name,
    tokens,
    value: score,
    low: score,
    high: score,
    filled: kept,
  }));
  const title = `The ${MEASURE_NAMES[by]} on the search requests, against tokens (filled: kept)`;
  const from = Math.max(0, Math.min(...trials.map(({ score }) => score)) - 0.1);
  writeAtomically(plot, successPlot(marks, { title, axis: "tokens of definitions (estimated)", from }));
  return plot;
}
