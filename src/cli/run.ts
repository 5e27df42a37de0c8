import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import type { Model } from "../model/types.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { type RunHooks, type RunResult, runTrial } from "../run/run.js";
import { loadSettings, type Settings } from "../run/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addRunFlags, SHARED } from "./flags.js";
import { inform, interruptSignal, print, progressReporter, useColour, warn } from "./output.js";

export function define(command: Command): void {
  addRunFlags(command)
    .option(
      "--primary <metric>",
      "the metric that matters most, so that a smaller difference in it is detected: solved, evidence, correctCalls or tokens",
    )
    .option("--dry-run", "say how long the run would take and what it could detect, then stop")
    .option("--shard <i/n>", "do only part I of N, to split a run across machines")
    .option(...SHARED.queue)
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. Settings also come from tooltrial.yaml.`)
    .allowExcessArguments()
    .action(async (flags: { dryRun?: boolean; queue?: string }) => {
      const [stray] = command.args;
      if (stray !== undefined)
        throw new InputError(`"${stray}" needs a flag before it, such as --scenarios or --toolsets.`);
      const settings = loadSettings(flags, { download: downloadWatcher() });
      await (flags.dryRun ? printForecast(settings) : runAndReport(settings, flags.queue));
    });
}

export async function printForecast(settings: Settings): Promise<void> {
  const { forecast } = await import("../run/forecast/forecast.js");
  const { forecastText } = await import("../run/forecast/text.js");
  print(forecastText(await forecast(settings, warn)));
}

async function runAndReport(settings: Settings, queue?: string): Promise<void> {
  const { folder, errors } = await play(settings, undefined, queue);
  const { renderReport } = await import("../compare/report/render.js");
  print(await renderReport([folder], "text", { colour: useColour() }));
  reportErrors(errors);
}

export async function play(settings: Settings, models?: Model[], queue?: string): Promise<RunResult> {
  let started: string | undefined;
  const hooks: RunHooks = {
    warn,
    models,
    queue,
    signal: interruptSignal(),
    progress: progressReporter(),
    start(folder) {
      started = folder;
      inform(`Writing to ${folder}`);
    },
  };
  return runTrial(settings, hooks).catch((error: unknown) => {
    if (started !== undefined) inform(`The finished episodes are in ${started}. The same command resumes.`);
    throw error;
  });
}

export function reportErrors(errors: number): void {
  if (errors === 0) return;
  inform(`error: A model or server failed in ${errors} of the episodes. The same command retries them.`);
  process.exitCode = 4;
}
