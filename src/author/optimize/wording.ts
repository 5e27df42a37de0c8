import { writeAtomically } from "../../base/atomic-write.js";
import { InputError } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { MEASURE_NAMES } from "../../compare/probe/figures.js";
import { successPlot } from "../../compare/report/plots/trade-off.js";
import type { Measure } from "../../run/probe/settings.js";
import { snapshotText } from "../../tools/live/snapshot.js";
import { applyEdits, type Design, type Edit, tokensOf } from "./design.js";
import { searchFewerTokens } from "./fewer-tokens.js";
import type { OutputFiles } from "./files.js";
import { meterFor } from "./meter.js";
import { DEFAULT_MARGIN, DEFAULT_MAX_PROBES, type OptimizeHooks, type OptimizeOptions } from "./options.js";
import { measuredDefinitions, overridesFor } from "./overrides.js";
import { patchFor } from "./patch/patch.js";
import { type Scope, scopeOf } from "./scope.js";
import { testSealed } from "./sealed.js";
import { type Candidate, startSearch, type Trial } from "./search.js";
import type { Job, Measurable, Space } from "./space.js";
import { countRequests, LEAST_CLUSTERS, rightTools, type Split, splitTasks } from "./split.js";
import { openSubject, type Subject } from "./subject.js";
import { rewrite } from "./writing.js";

/** With fewer, the interval is seldom as narrow as the changes that wording makes. */
const AMPLE_REQUESTS = 60;

/** The designs that differ from a real server's in their words and schemas. */
export async function wordingSpace(reference: string, job: Job): Promise<Space<Design>> {
  const { goal = "tokens", settings } = job;
  if (goal === "success" && settings.scenarios.length === 0) {
    throw new InputError(
      '--goal success needs a model, and tasks in --scenarios. "tooltrial tasks generate" writes some.',
    );
  }
  if (job.maxEvaluatedTokens !== undefined)
    throw new InputError("--max-evaluated-tokens is for a simulated tool set. Use --max-probes or --max-time.");
  const subject = await openSubject(reference, settings, job.warn);
  const split = splitOf(subject, job);
  const scope = scopeOf(subject, split, job, settings.by);
  const { original, toolset, files } = subject;
  return {
    name: toolset.name,
    parent: { file: toolset.document.file },
    files,
    unit: "request",
    original,
    tokensOf,
    keysOf: (design) => overridesFor(original, design),
    unmeasured: () =>
      candidateOf(
        original,
        goal === "tokens" ? [...scope.noise, ...scope.moves(applyEdits(original, scope.noise))] : [],
      ),
    measurable: split && measurableOn(subject, split, scope),
    finish(common, { result, trials }, paths) {
      const untouched = [...scope.untouched].map(([tool, reason]) => ({ tool, reason }));
      const report = { ...common, ...(split && { by: settings.by }), untouched };
      if (result === undefined) return report;
      const measured = measuredDefinitions(subject, result.design);
      writeAtomically(paths.snapshot, snapshotText(measured));
      const server = toolset.server ? shellWord(reference) : "TOOLSET_WITH_SERVER";
      const skipped = [...files, ...Object.values(paths)];
      return {
        ...report,
        files: { ...report.files, snapshot: paths.snapshot, plot: writePlot(trials, settings.by, paths) },
        verify: `tooltrial snapshot ${server} --check --output ${shellWord(paths.snapshot)}`,
        ...(job.patch !== undefined && { patch: patchFor(job.patch, subject.listed, measured, skipped) }),
      };
    },
  };
}

function measurableOn(subject: Subject, split: Split, scope: Scope): Measurable<Design> {
  const { original } = subject;
  const fallback = candidateOf(original, scope.noise);
  return {
    offer: subject.offerOf(original),
    counts: { search: countRequests(split.search), sealed: countRequests(split.sealed) },
    fallback,
    async start(instrument, job, outcome, onTrial) {
      const { settings, margin = DEFAULT_MARGIN, maxProbes: budget = DEFAULT_MAX_PROBES } = job;
      const { by, signal } = settings;
      const meter = meterFor({ ...job, ...subject, split, instrument, by, budget, signal });
      const search = startSearch({ meter, original, fallback: fallback?.design, onTrial });
      outcome.trials = search.trials;
      return {
        books: meter,
        async search() {
          if (job.goal === "success") await rewrite({ ...job, subject, scope }, search, meter, outcome);
          else await searchFewerTokens(search, scope, by, margin);
          outcome.stopped = search.stopped;
          return search.best;
        },
        test: ({ design }) => testSealed(meter, original, design),
      };
    },
  };
}

function candidateOf(original: Design, edits: Edit[]): Candidate | undefined {
  return edits.length > 0 ? { design: applyEdits(original, edits), edits } : undefined;
}

/** Says before any model is asked what these tasks cannot show. */
function splitOf({ tasks, original }: Subject, { goal, warn }: OptimizeOptions & OptimizeHooks): Split | undefined {
  if (tasks.length === 0 && goal !== "success") return undefined;
  const split = splitTasks(tasks, original.tools);
  const requests = countRequests([...split.search, ...split.sealed]);
  if (requests < LEAST_CLUSTERS) {
    const instead = goal === "success" ? "Nothing is searched" : "Only the edits that need no model are made";
    warn(
      `Too few tasks: ${plural(requests, "request")}, with paraphrases counted once, and a sealed test needs ${LEAST_CLUSTERS}. ` +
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
