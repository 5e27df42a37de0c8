import { existsSync, rmSync } from "node:fs";
import { writeAtomically } from "../../base/atomic-write.js";
import { loadOneToolset } from "../../run/one-toolset.js";
import type { ProbeSettings } from "../../run/probe/settings.js";
import { outputFiles, toolsetText } from "./files.js";
import { searchAndTest } from "./measured.js";
import { messageFor, notesFor } from "./message.js";
import { checkOptions, type OptimizeHooks, type OptimizeOptions } from "./options.js";
import { NO_TEST, type Optimization, type Outcome, reportedEdits, reportedTest } from "./result.js";
import type { Candidate } from "./search.js";
import type { Job, Space } from "./space.js";
import { structureSpace } from "./structure/space.js";
import { wordingSpace } from "./wording.js";

/** With no scenarios in the settings, it makes only the edits that need no model. */
export async function optimize(
  reference: string,
  settings: ProbeSettings,
  options: OptimizeOptions & OptimizeHooks,
): Promise<Optimization> {
  const job = { ...options, settings, deadline: performance.now() + (options.maxTime ?? Infinity) };
  checkOptions(options);
  const toolset = loadOneToolset(reference, { crowd: settings.crowd });
  return toolset.kind === "simulated"
    ? optimizeIn(await structureSpace(reference, toolset, job), job)
    : optimizeIn(await wordingSpace(reference, job), job);
}

async function optimizeIn<D>(space: Space<D>, job: Job): Promise<Optimization> {
  const { goal = "tokens", settings } = job;
  const { original, measurable, tokensOf } = space;
  const paths = outputFiles(job.output, space.files);
  const files: Optimization["files"] = {};
  const write = (kind: "toolset" | "untested" | "rejected", { design }: Candidate<D>, description: string): void => {
    writeAtomically(paths[kind], toolsetText(space, space.keysOf(design), paths[kind], description));
    files[kind] = paths[kind];
  };
  const hold = (best: Candidate<D>): void => write("untested", best, "The best design of a search so far. Not tested.");

  const outcome: Outcome<D> = measurable
    ? await searchAndTest(space, measurable, job, hold).catch((error: unknown) => {
        if (files.untested)
          job.say?.(
            `The best design so far is in ${files.untested}.${settings.cache ? " The same command resumes." : ""}`,
          );
        throw error;
      })
    : { trials: [], evaluatedTokens: 0, result: space.unmeasured() };
  if (measurable && (outcome.stopped !== "deadline" || outcome.rejected)) {
    rmSync(paths.untested, { force: true });
    delete files.untested;
  }

  const { result, rejected, test, model, writer, trials, stopped, evaluatedTokens } = outcome;
  const tokens = { before: tokensOf(original), after: tokensOf(result?.design ?? original) };
  const message = messageFor(outcome, goal, space);
  const sealed = result ? result.test : test;
  if (result) write("toolset", result, message);
  if (rejected && job.writeRejected) write("rejected", rejected, `It failed the sealed test: ${rejected.reason}.`);
  const common: Optimization = {
    format: 1,
    goal,
    toolset: space.name,
    ...(measurable && { model, writer }),
    improved: result !== undefined,
    message,
    tokens,
    sealed: sealed ? reportedTest(sealed) : NO_TEST,
    edits: result ? reportedEdits(space, result) : [],
    rejected: rejected && {
      tokens: tokensOf(rejected.design),
      reason: rejected.reason,
      sealed: reportedTest(rejected.test),
      edits: reportedEdits(space, rejected),
    },
    trials,
    untouched: [],
    stopped,
    evaluatedTokens,
    files,
    notes: [],
  };
  const report = space.finish(common, outcome, paths);
  const older =
    !result && existsSync(paths.toolset) ? [`${paths.toolset} is not from this search, and is left as it was.`] : [];
  return { ...report, notes: [...notesFor(report), ...older] };
}
