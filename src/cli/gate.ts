import { appendFileSync } from "node:fs";
import type { Command } from "commander";
import { InputError, messageOf } from "../base/errors.js";
import { renderGateJunit } from "../compare/gate/junit.js";
import type { GateOptions } from "../compare/gate/options.js";
import { renderGateMarkdown, renderGateText } from "../compare/gate/render.js";
import type { GateResult } from "../compare/gate/result.js";
import { DEFAULT_MARGINS } from "../compare/probe/gate/judge.js";
import { writeOutput } from "../compare/report/write.js";
import { downloadWatcher } from "./download-progress.js";
import { oneOf } from "./flag-values.js";
import { addRunFlags } from "./flags.js";
import { inform, interruptSignal, print, warn } from "./output.js";
import { probeProgress } from "./probe.js";

const RENDERERS = {
  text: renderGateText,
  markdown: renderGateMarkdown,
  json: (result: GateResult): string => `${JSON.stringify(result, null, 2)}\n`,
  junit: renderGateJunit,
};
const FILE_FORMATS = ["markdown", "json", "junit"] as const;
const LOG_EVERY_MS = 10_000;

/** Flags of `run` that mean something else to a gate. */
const REWORDED: Record<string, string> = {
  "--seeds": "without --max-pairs, play at most this many pairs times the number of scenarios",
  "--out": "keep the episodes or probes in this folder, to read and to resume",
};

interface Flags extends GateOptions, Partial<Record<(typeof FILE_FORMATS)[number], string>> {
  format?: keyof typeof RENDERERS;
  toolsets?: string[];
}

export function define(command: Command): void {
  command
    .option(
      "--base <x>",
      "the tool set before the change: a file, a snapshot, a bundled name or git:REF:PATH (default: head as last committed)",
    )
    .option("--head <x>", "the tool set after it (default: the one in tooltrial.yaml)")
    .option("--by <measure>", "episodes, or the probability of the right first choice or call (default: episodes)")
    .option(
      "--margin <share>",
      `the drop that a pass rules out (default: 0.1, or ${DEFAULT_MARGINS.margin} by choice or call)`,
      Number,
    )
    .option(
      "--tool-margin <share>",
      `by choice or call, the same on one tool's tasks (default: ${DEFAULT_MARGINS.toolMargin})`,
      Number,
    )
    .option("--max-pairs <n>", "(default: 300)", Number)
    .option("--max-time <time>", "the longest that the model is asked for (default: 30m)")
    .option("--max-token-growth <percent>", "how far the definitions may grow (default: 10%)")
    .option("--accept-tokens <n>", "let head's definitions take this many tokens, whatever their growth")
    .option("--accept-uncovered [tool...]", "pass although no task tests these changed tools, or any")
    .option("--queue <url>", "hand the episodes to workers through Redis")
    .option("--tokens-only", "check token growth alone, with no model")
    .option("--on-undecided <verdict>", "pass or fail, to exit 0 or 1 instead of 3", oneOf(["pass", "fail"]))
    .option("--dry-run", "check all that needs no model, and say what would be played")
    .option("--format <format>", "text, markdown, json or junit (default: text)", oneOf(["text", ...FILE_FORMATS]))
    .option("--markdown <file>", "also write the result as a pull request comment")
    .option("--json <file>", "also write it as JSON")
    .option("--junit <file>", "also write it as JUnit XML");
  for (const option of addRunFlags(command).options) {
    option.description = REWORDED[option.long ?? ""] ?? option.description;
    if (option.long === "--toolsets") option.hideHelp();
  }
  command.action(async (flags: Flags) => {
    if (flags.toolsets) throw new InputError("A gate takes its tool sets from --base and --head. Remove --toolsets.");
    const { gate } = await import("../compare/gate/gate.js");
    const result = await gate({
      ...flags,
      signal: interruptSignal(),
      download: downloadWatcher(),
      warn,
      progress: progressLog(),
      onProbe: probeProgress(),
    });
    print(RENDERERS[flags.format ?? "text"](result));
    if (result.verdict === "error") inform(`error: ${result.message}`);
    appendStepSummary(result);
    for (const format of FILE_FORMATS)
      if (flags[format]) writeOutput(flags[format], RENDERERS[format](result), `--${format}`);
    process.exitCode = result.exitCode;
  });
}

/** No bar, since a gate does not know how long it will take. */
function progressLog(): GateOptions["progress"] {
  let shown = performance.now();
  return ({ pairs, base, head }) => {
    if (performance.now() - shown < LOG_EVERY_MS) return;
    shown = performance.now();
    inform(`After pair ${pairs}, base has solved ${base} and head ${head}.`);
  };
}

function appendStepSummary(result: GateResult): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (file) appendFileSync(file, `\n${renderGateMarkdown(result)}`);
  } catch (error) {
    warn(`The step summary was not written: ${messageOf(error)}`);
  }
}
