import { formatDuration } from "../../base/duration.js";
import { InputError } from "../../base/errors.js";
import { plural, whole } from "../../base/figures.js";
import { share } from "../../compare/probe/figures.js";
import { countGenericTokens } from "../../model/tokenizer.js";
import { fitContext } from "../../run/context.js";
import { modelSpecs, openAnyModel } from "../../run/models.js";
import type { Instrument } from "../../run/probe/instrument.js";
import { withInstruments } from "../../run/probe/run.js";
import type { ProbeSettings } from "../../run/probe/settings.js";
import { type Ask, writerOver } from "../tasks/generate/writer.js";
import { applyEdits, tokensOf } from "./design.js";
import { rewriter } from "./edits/rewrites.js";
import { searchFewerTokens } from "./fewer-tokens.js";
import { type Meter, meterFor } from "./meter.js";
import { searchMoreSuccess } from "./more-success.js";
import { DEFAULT_MARGIN, DEFAULT_MAX_PROBES, type OptimizeHooks, type OptimizeOptions } from "./options.js";
import type { Outcome } from "./result.js";
import type { Scope } from "./scope.js";
import { testSealed, whyHarmful, whyNoGain, whyNotAsGood } from "./sealed.js";
import { type Candidate, type Search, startSearch } from "./search.js";
import { countRequests, type Split } from "./split.js";
import type { Subject } from "./subject.js";

/** Clearer descriptions may add this much. */
const GROWTH = { share: 0.2, least: 300 };
const WRITER_SEED = 1;

export interface Job extends OptimizeOptions, OptimizeHooks {
  subject: Subject;
  split: Split;
  scope: Scope;
  settings: ProbeSettings;
  /** On the clock of `performance.now`. */
  deadline: number;
  /** Gets each design that is the best so far. */
  hold(best: Candidate): void;
}

/** Searches, and then tests. When time runs out, the outcome says how far it came. */
export async function searchAndTest(job: Job): Promise<Outcome> {
  const { subject, scope, warn, deadline } = job;
  const [spec = "", second] = modelSpecs(job.settings);
  if (second !== undefined)
    throw new InputError('A search is for one model. Compare its result on others with "tooltrial probe".');
  const timer = Number.isFinite(deadline)
    ? AbortSignal.timeout(Math.max(0, Math.round(deadline - performance.now())))
    : undefined;
  const signal = AbortSignal.any([job.settings.signal, timer].filter((each) => each !== undefined));
  const settings = { ...(await fitContext(job.settings, [subject.offerOf(subject.original)], warn)), signal };
  const noise = { design: applyEdits(subject.original, scope.noise), edits: scope.noise };
  const outcome: Outcome = {
    model: spec,
    trials: [],
    evaluatedTokens: 0,
    ...(noise.edits.length > 0 && { result: noise }),
  };
  const sampleInstead = "Name a model that gives them, or pass --no-model for the edits that need none.";
  try {
    await withInstruments(settings, { warn, signal, sampleInstead }, ([instrument]) =>
      work({ ...job, settings }, instrument as Instrument, outcome),
    );
  } catch (error) {
    if (!timer?.aborted || job.settings.signal?.aborted) throw error;
    outcome.stopped = "deadline";
  }
  return outcome;
}

async function work(job: Job, instrument: Instrument, outcome: Outcome): Promise<void> {
  const { subject, split, scope, settings, say, margin = DEFAULT_MARGIN, maxProbes = DEFAULT_MAX_PROBES } = job;
  const { original } = subject;
  const noise = outcome.result;
  const meter = meterFor({
    ...job,
    ...subject,
    instrument,
    by: settings.by,
    budget: maxProbes,
    signal: settings.signal,
  });
  const search = startSearch({
    meter,
    original,
    fallback: noise?.design,
    onTrial({ name, tokens, score, kept }, best) {
      const left = Math.min(meter.msLeft() ?? Number.NaN, job.deadline - performance.now());
      const verdict = best.design === original && kept ? "" : kept ? ", kept" : ", dropped";
      say?.(
        `${name}: ${whole(tokens)} tokens, ${share(score)}${verdict}${left >= 1000 ? `; up to about ${formatDuration(left)} left` : ""}`,
      );
      if (kept && best.edits.length > 0) job.hold(best);
    },
  });
  Object.assign(outcome, { model: instrument.identity.name, trials: search.trials });
  try {
    say?.(
      `Searching on ${plural(countRequests(split.search), "request")}; ${countRequests(split.sealed)} more are sealed.`,
    );
    if (job.goal === "success") await rewrite(job, search, meter, outcome);
    else await searchFewerTokens(search, scope, settings.by, margin);
    outcome.stopped = search.stopped;

    const { best } = search;
    const isBold = best.edits.length > scope.noise.length;
    say?.("Testing on the sealed requests.");
    if (isBold) {
      const test = await testSealed(meter, original, best.design);
      const reason = job.goal === "success" ? whyNoGain(test) : whyNotAsGood(test, margin);
      outcome.test = test;
      if (reason === undefined) {
        outcome.result = { ...best, test };
        return;
      }
      outcome.rejected = { ...best, test, reason };
      if (noise === undefined) return;
    }
    const test = await testSealed(meter, original, noise?.design ?? original);
    outcome.test = test;
    if (noise === undefined) return;
    const tested = { ...noise, edits: best.edits.slice(0, noise.edits.length), test };
    const reason = whyHarmful(test, margin);
    outcome.result = reason === undefined ? tested : undefined;
    if (reason !== undefined) outcome.rejected = { ...tested, reason };
  } finally {
    outcome.evaluatedTokens += meter.evaluatedTokens();
  }
}

async function rewrite(job: Job, search: Search, meter: Meter, outcome: Outcome): Promise<void> {
  const { subject, scope, settings, warn, say, allowRenames = false } = job;
  const spec = job.writer ?? modelSpecs(settings)[0] ?? "";
  const baseUrl = job.writerBaseUrl ?? settings.baseUrl;
  const model = await openAnyModel(spec, { ...settings, model: [spec], baseUrl, calls: "prompted" }, warn);
  const writer = writerOver(model, WRITER_SEED, settings.signal);
  const drafts = { written: 0, usable: 0 };
  const ask: Ask = async (messages, schema) => {
    const reply = await writer.ask(messages, schema);
    const written = reply === undefined ? settings.maxOutputTokens : countGenericTokens(reply);
    // The examples that open every prompt are evaluated once.
    const read = drafts.written === 0 ? messages : messages.slice(-1);
    meter.charge(countGenericTokens(read.map(({ text }) => text).join("\n")) + written);
    return reply;
  };
  Object.assign(outcome, { writer: model.identity.name, drafts });
  const onDraft = (tool: string, draft: string, fault?: string): void => {
    drafts.written++;
    if (fault === undefined) drafts.usable++;
    say?.(`  ${tool}: ${draft}${fault === undefined ? "" : ` (not used, as it ${fault})`}`);
  };
  const taken = subject.listed.tools.map(({ name }) => name);
  const tokens = tokensOf(subject.original);
  try {
    await searchMoreSuccess(search, meter, {
      tools: scope.editable(),
      propose: rewriter({ ask, protection: scope.protection, allowRenames, taken, onDraft }),
      maxTokens: job.maxTokens ?? Math.round(tokens + Math.max(GROWTH.least, GROWTH.share * tokens)),
      onTooLarge: (tool, cap) => {
        drafts.usable--;
        say?.(`  ${tool}: not used, as the tools would take more than ${whole(cap)} tokens (--max-tokens)`);
      },
    });
  } finally {
    outcome.evaluatedTokens += writer.evaluatedTokens() ?? 0;
    await model.close();
  }
}
