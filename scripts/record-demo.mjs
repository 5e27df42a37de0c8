// Records the replies that `npm start` replays: `npm run build && node scripts/record-demo.mjs MODEL [FILE]`.
// It saves after each reply and asks only for those that FILE lacks, so it resumes, and an edit costs only what it changed.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { writeAtomically } from "../build/base/atomic-write.js";
import { emptyRecording, RECORDING_FILE, readRecording, recordedBackend } from "../build/cli/demo/recording.js";
import { demoSettings, recordedSettings } from "../build/cli/demo/settings.js";
import { reportFailure } from "../build/cli/failure.js";
import { inform, interruptSignal, progressReporter, warn } from "../build/cli/output.js";
import { modelOver } from "../build/model/model.js";
import { openBackend } from "../build/model/open.js";
import { runTrial } from "../build/run/run.js";

const [spec, file = RECORDING_FILE] = process.argv.slice(2);
if (spec === undefined) {
  inform("Name the model to record, such as gguf:qwen2.5-coder-1.5b-instruct-q4_k_m.gguf.");
  process.exit(2);
}

/** One entry a line, so that a diff shows which replies changed. */
function save(recording) {
  const entry = ([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
  const lines = Object.entries(recording).map(([key, value]) =>
    key === "replies" ? `"replies": {\n${Object.entries(value).map(entry).join(",\n")}\n}` : entry([key, value]),
  );
  writeAtomically(file, `{\n${lines.join(",\n")}\n}\n`);
}

/** Another model's replies, or those under other settings, are of no use. */
function startingPoint(backend, settings) {
  const empty = emptyRecording(backend, settings);
  const earlier = existsSync(file) ? readRecording(file) : empty;
  const scope = ({ model, settings }) => [model.name, model.digest, model.sampler, settings];
  return isDeepStrictEqual(scope(earlier), scope(empty)) ? { ...empty, ...earlier } : empty;
}

async function record(out) {
  const settings = recordedSettings(demoSettings({ out }));
  const source = await openBackend(spec, settings, warn);
  const recording = startingPoint(source, settings);
  const used = new Set();
  const backend = recordedBackend(recording, source, (key) => {
    used.add(key);
    if (!(key in (recording.tokenCounts ?? {}))) save(recording);
  });
  const models = [modelOver(backend, settings.calls, settings)];
  const { errors } = await runTrial(settings, {
    models,
    warn,
    signal: interruptSignal(),
    progress: progressReporter(),
  });
  if (errors > 0) {
    inform(`The model failed in ${errors} of the episodes. The same command goes on from there.`);
    return 4;
  }
  for (const entries of [recording.replies, recording.tokenCounts ?? {}]) {
    for (const key of Object.keys(entries)) if (!used.has(key)) delete entries[key];
  }
  save(recording);
  inform(`Wrote ${file}.`);
  return 0;
}

const scratch = mkdtempSync(join(tmpdir(), "tooltrial-record-"));
process.exitCode = await record(join(scratch, "run")).catch(reportFailure);
rmSync(scratch, { recursive: true });
