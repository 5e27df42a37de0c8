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
import { oneOf, suggesting } from "./flag-values.js";
import { addRunFlags, formatOption, reword, SHARED } from "./flags.js";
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
const QUICKER =
  "This plays whole episodes, often hundreds. On a real server's tasks, --by call judges the first call in far less time.";

interface Flags extends GateOptions, Partial<Record<(typeof FILE_FORMATS)[number], string>> {
  format?: keyof typeof RENDERERS;
  toolsets?: string[];
}

export function define(command: Command): void {
  command
    .option(
      "--base <toolset>",
      "the tool set before the change: a file, a snapshot, a bundled name or git:REF:PATH (default: the one in tooltrial.yaml, as last committed if it is head too)",
    )
    .option("--head <toolset>", "the tool set after the change (default: the one in tooltrial.yaml)")
    .option(
      "--by <measure>",
      "what decides: episodes (whole attempts), or the far quicker probability of the right tool (choice) or tool and arguments (call) (default: episodes)",
      suggesting(["episodes", "choice", "call"]),
    )
    .option(
      "--margin <share>",
      `the largest drop in success to tolerate, where 0.1 is 10 points (default: 0.1, or ${DEFAULT_MARGINS.margin} by choice or call)`,
      Number,
    )
    .option(
      "--tool-margin <share>",
      `by choice or call, the largest drop on any one tool's tasks (default: ${DEFAULT_MARGINS.toolMargin}, or --margin if larger)`,
      Number,
    )
    .option("--max-pairs <n>", "stop undecided after this many pairs of episodes (default: 300)", Number)
    .option("--max-time <time>", "stop undecided after this long (default: 30m)")
    .option("--max-token-growth <percent>", "how much the tool definitions may grow (default: 10%)")
    .option("--accept-tokens <n>", "let head's definitions take this many tokens, whatever their growth")
    .option("--accept-uncovered [tool...]", "let these changed tools, or all, pass although no task tests them")
    .option(...SHARED.queue)
    .option("--tokens-only", "check token growth alone, with no model")
    .option("--on-undecided <verdict>", "pass or fail, to exit 0 or 1 instead of 3", oneOf(["pass", "fail"]))
    .option("--dry-run", "do the checks that need no model, and say what would be run")
    .addOption(formatOption("text", "markdown", "json", "junit"))
    .option("--markdown <file>", "also write the result as a pull request comment")
    .option("--json <file>", "also write the result as JSON")
    .option("--junit <file>", "also write the result as JUnit XML");
  reword(addRunFlags(command), {
    "--seeds": "without --max-pairs, run at most this many pairs times the number of scenarios",
    "--out": "keep the episodes or probes in this folder, to read and to resume",
    "--toolsets": null,
  });
  command.action(async (flags: Flags) => {
    if (flags.toolsets) throw new InputError("A gate takes its tool sets from --base and --head. Remove --toolsets.");
    const { gate } = await import("../compare/gate/gate.js");
    const result = await gate({
      ...flags,
      signal: interruptSignal(),
      download: downloadWatcher(),
      warn,
      progress: progressLog(flags),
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
function progressLog({ by }: Flags): GateOptions["progress"] {
  let shown = performance.now();
  let knowsOfProbes = by !== undefined;
  return ({ pairs, base, head }) => {
    if (performance.now() - shown < LOG_EVERY_MS) return;
    shown = performance.now();
    if (!knowsOfProbes) inform(QUICKER);
    knowsOfProbes = true;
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
