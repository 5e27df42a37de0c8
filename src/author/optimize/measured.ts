import { formatDuration } from "../../base/duration.js";
import { InputError } from "../../base/errors.js";
import { plural, whole } from "../../base/figures.js";
import { share } from "../../compare/probe/figures.js";
import { fitContext } from "../../run/context.js";
import { modelSpecs } from "../../run/models.js";
import type { Instrument } from "../../run/probe/instrument.js";
import { withInstruments } from "../../run/probe/run.js";
import { DEFAULT_MARGIN } from "./options.js";
import type { Outcome } from "./result.js";
import { whyHarmful, whyNoGain, whyNotAsGood } from "./sealed.js";
import type { Candidate, Trial } from "./search.js";
import type { Job, Measurable, Searcher, Space } from "./space.js";

/**
 * Searches, and then tests. When time runs out, the outcome says how far it came.
 * `hold` gets each design that is the best so far.
 */
export async function searchAndTest<D>(
  { original, unit }: Space<D>,
  { offer, counts, fallback, start }: Measurable<D>,
  job: Job,
  hold: (best: Candidate<D>) => void,
): Promise<Outcome<D>> {
  const { warn, say, deadline } = job;
  const [spec = "", second] = modelSpecs(job.settings);
  if (second !== undefined)
    throw new InputError('A search is for one model. Compare its result on others with "tooltrial probe".');
  const timer = Number.isFinite(deadline)
    ? AbortSignal.timeout(Math.max(0, Math.round(deadline - performance.now())))
    : undefined;
  const signal = AbortSignal.any([job.settings.signal, timer].filter((each) => each !== undefined));
  const settings = { ...fitContext(job.settings, [offer], warn), signal };
  const outcome: Outcome<D> = { model: spec, trials: [], evaluatedTokens: 0, result: fallback };

  async function work(instrument: Instrument): Promise<void> {
    outcome.model = instrument.identity.name;
    const searcher: Searcher<D> = await start(instrument, { ...job, settings }, outcome, (trial, best, costLeft) => {
      const left = Math.min(searcher.books.msLeft(costLeft) ?? Number.NaN, deadline - performance.now());
      say?.(trialLine(trial, best.design === original && trial.kept, left));
      if (trial.kept && best.edits.length > 0) hold(best);
    });
    try {
      say?.(`Searching on ${plural(counts.search, unit)}; ${counts.sealed} more are sealed.`);
      const best = await searcher.search();
      if (unit === "request" || best.edits.length > 0) say?.(`Testing on the sealed ${unit}s.`);
      await testBest(searcher, best, fallback ?? { design: original, edits: [] }, job, outcome);
    } finally {
      outcome.evaluatedTokens += searcher.books.evaluatedTokens();
    }
  }

  const otherwise = unit === "request" ? ", or pass --no-model for the edits that need none" : "";
  const sampleInstead = `Name a model that gives them${otherwise}.`;
  try {
    await withInstruments(settings, { warn, signal, sampleInstead }, ([instrument]) => work(instrument as Instrument));
  } catch (error) {
    if (!timer?.aborted || job.settings.signal?.aborted) throw error;
    outcome.stopped = "deadline";
  }
  return outcome;
}

/** Where the best design fails or is no bolder, `safe` is tested. */
async function testBest<D>(
  searcher: Searcher<D>,
  best: Candidate<D>,
  safe: Candidate<D>,
  { goal, margin = DEFAULT_MARGIN }: Job,
  outcome: Outcome<D>,
): Promise<void> {
  const bold = best.edits.length > safe.edits.length ? await searcher.test(best) : undefined;
  if (bold) {
    const reason = goal === "success" ? whyNoGain(bold) : whyNotAsGood(bold, margin);
    outcome.test = bold;
    if (reason === undefined) {
      outcome.result = { ...best, test: bold };
      return;
    }
    outcome.rejected = { ...best, test: bold, reason };
    if (safe.edits.length === 0) return;
  }
  const test = await searcher.test(safe);
  outcome.test = test;
  if (test === undefined || safe.edits.length === 0) return;
  const tested = { ...safe, edits: best.edits.slice(0, safe.edits.length), test };
  const reason = whyHarmful(test, margin);
  outcome.result = reason === undefined ? tested : undefined;
  if (reason !== undefined) outcome.rejected = { ...tested, reason };
}

function trialLine({ name, tokens, score, kept, against }: Trial, isOriginal: boolean, msLeft: number): string {
  const scores = against
    ? `${share(against.score)} → ${share(score)} at ${against.decisions.join(" and ")}`
    : share(score);
  const verdict = isOriginal ? "" : kept ? ", kept" : ", dropped";
  return `${name}: ${whole(tokens)} tokens, ${scores}${verdict}${msLeft >= 1000 ? `; up to about ${formatDuration(msLeft)} left` : ""}`;
}
