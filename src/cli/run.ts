import type { Command } from "commander";
import { InputError } from "../input/errors.js";
import type { Model } from "../model/types.js";
import { DEFAULT_MODEL } from "../run/inputs.js";
import { type RunHooks, runTrial } from "../run/run.js";
import { loadSettings, type Settings } from "../run/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addRunFlags } from "./flags.js";
import { inform, interruptSignal, print, progressReporter, useColour, warn } from "./output.js";

export function define(command: Command): void {
  addRunFlags(command)
    .option("--dry-run", "say what would be played, and what it could detect")
    .option("--shard <i/n>", "play one of N parts of the run")
    .option("--queue <url>", "hand the episodes to workers through Redis")
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. Settings also come from tooltrial.yaml.`)
    .allowExcessArguments()
    .action(async (flags: { dryRun?: boolean; queue?: string }) => {
      const [stray] = command.args;
      if (stray !== undefined)
        throw new InputError(`"${stray}" needs a flag before it, such as --scenarios or --toolsets.`);
      const settings = loadSettings(flags, { download: downloadWatcher() });
      if (!flags.dryRun) return runAndReport(settings, undefined, flags.queue);
      const { forecast } = await import("../forecast/forecast.js");
      const { forecastText } = await import("../forecast/text.js");
      print(forecastText(await forecast(settings, warn)));
    });
}

export async function runAndReport(settings: Settings, models?: Model[], queue?: string): Promise<void> {
  let started: string | undefined;
  const hooks: RunHooks = {
    warn,
    models,
    signal: interruptSignal(),
    progress: progressReporter(),
    start(folder) {
      started = folder;
      inform(`Writing to ${folder}`);
    },
  };
  const running =
    queue === undefined
      ? runTrial(settings, hooks)
      : (await import("../queue/coordinator.js")).runOnQueue(settings, queue, hooks);
  const { folder, errors } = await running.catch((error: unknown) => {
    if (started !== undefined) inform(`The finished episodes are in ${started}. The same command resumes.`);
    throw error;
  });

  const { renderReport } = await import("../report/render.js");
  print(await renderReport([folder], "text", { colour: useColour() }));
  if (errors > 0) {
    inform(`error: A model or server failed in ${errors} of the episodes. The same command plays them again.`);
    process.exitCode = 4;
  }
}
