import type { Command } from "commander";
import { optimize } from "../author/optimize/optimize.js";
import { DEFAULT_MARGIN, DEFAULT_MAX_PROBES, GOALS, type OptimizeOptions } from "../author/optimize/options.js";
import { renderMarkdown, renderText } from "../author/optimize/render.js";
import type { Optimization } from "../author/optimize/result.js";
import { WRITER_DEFAULTS } from "../author/tasks/generate/generate.js";
import { InputError } from "../base/errors.js";
import { whole } from "../base/figures.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { loadProbeSettings, MEASURES, type ProbeInput } from "../run/probe/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { duration, oneOf, wholeNumber } from "./flag-values.js";
import { addProbedModelFlags, formatOption, reword, SHARED } from "./flags.js";
import { inform, interruptSignal, print, progressReporter, warn } from "./output.js";
import { FROM_PROJECT, projectToolset } from "./project.js";

const RENDERERS = {
  text: renderText,
  markdown: renderMarkdown,
  json: (report: Optimization): string => JSON.stringify(report, null, 2),
};

/** The original, the sealed test and one trial can take this many. */
const LEAST_PROBES = 10;

interface Flags extends OptimizeOptions, Omit<ProbeInput, "model"> {
  model?: string[] | false;
  format?: keyof typeof RENDERERS;
}

export function define(command: Command): void {
  command
    .argument("[toolset]", `a real server's tool set, a snapshot or a simulated tool set ${FROM_PROJECT}`)
    .requiredOption("--output <file>", "the tool set to write, which extends the original")
    .option(
      "--scenarios <scenario...>",
      "tasks, or for a simulated tool set incidents; without any, only the edits that need no model are made",
    )
    .option("--goal <goal>", "tokens (fewer of them) or success (more right calls) (default: tokens)", oneOf(GOALS))
    .option(
      "--by <measure>",
      "what to measure: choice (the right tool) or call (the right tool and arguments) (default: call)",
      oneOf(MEASURES),
    )
    .option("--pin <text...>", "leave unchanged a tool, a TOOL.ARGUMENT, or the sentences that hold this text")
    .option(
      "--margin <share>",
      `for tokens: the largest drop to tolerate on the held-out tasks (default: ${DEFAULT_MARGIN})`,
      Number,
    )
    .option("--keep-schemas", "for tokens: edit only descriptions, as when a library writes the schemas")
    .option("--writer <model>", "for success: the model that rewrites descriptions (default: the one under test)")
    .option("--writer-base-url <url>", "for success: the address of the writer's server (default: --base-url)")
    .option("--allow-renames", "for success: let the writer rename tools, which breaks clients")
    .option(
      "--max-tokens <n>",
      "for success: the most tokens that the definitions may take (default: 20% or 300 more); for a simulated tool set, with the calls and results (default: no limit)",
      wholeNumber(1, 100_000_000),
    )
    .option("--max-time <time>", "finish within this time, the final test included", duration)
    .option(
      "--max-probes <n>",
      `the most work to do, counted in probes of all the tasks (default: ${DEFAULT_MAX_PROBES})`,
      wholeNumber(LEAST_PROBES, 10_000),
    )
    .option(
      "--max-evaluated-tokens <n>",
      "for a simulated tool set: the most tokens that the model is planned to evaluate, the final test included",
      wholeNumber(1, 1_000_000_000),
    )
    .option("--patch <dir>", "also print a diff of the server's source in this folder; no file there is changed")
    .addOption(formatOption("text", "markdown", "json"))
    .option(...SHARED.toolTimeout);
  reword(addProbedModelFlags(command), {
    "--max-output-tokens": `the most tokens in one draft; raise it for a model that thinks (default: ${WRITER_DEFAULTS.maxOutputTokens})`,
  });
  command
    .option("--no-model", "make only the edits that need no model, whatever the settings say")
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. Settings also come from tooltrial.yaml.`)
    .action(async (named: string | undefined, { model, ...flags }: Flags) => {
      const reference = named ?? projectToolset();
      const defaults = { ...WRITER_DEFAULTS, scenarios: [], download: downloadWatcher(), signal: interruptSignal() };
      const settings = loadProbeSettings({ ...flags, model: model || undefined, toolsets: [reference] }, defaults);
      if (model && settings.scenarios.length === 0) {
        throw new InputError(
          "A model needs tasks or incidents to be asked. Name them with --scenarios, or leave --model out.",
        );
      }
      const scenarios = model === false ? [] : settings.scenarios;
      const report = await optimize(
        reference,
        { ...settings, scenarios },
        { ...flags, warn, say: inform, progress: progress() },
      );
      if (report.evaluatedTokens > 0) inform(`Evaluated ${whole(report.evaluatedTokens)} tokens.`);
      print(RENDERERS[flags.format ?? "text"](report));
    });
}

/** A bar for each design that takes long enough to need one. */
function progress(): (done: number, total: number) => void {
  let [bar, started] = [progressReporter("probes"), 0];
  return (done, total) => {
    if (done === 0) [bar, started] = [progressReporter("probes"), performance.now()];
    else if (performance.now() - started > 2000) bar(done, total);
  };
}
