import type { Command } from "commander";
import { summarise } from "../compare/report/summary.js";
import { findingsOf } from "../compare/study/findings.js";
import { partsNamed, settingsFor } from "../compare/study/parts.js";
import { DEFAULT_PARTS, PARTS } from "../compare/study/plan.js";
import { findingsMarkdown, findingsText } from "../compare/study/render.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { loadSettings } from "../run/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addModelFlags, formatOption, SHARED } from "./flags.js";
import { print } from "./output.js";
import { play, printForecast, reportErrors } from "./run.js";

interface Flags {
  parts?: string[];
  out?: string;
  format?: "text" | "markdown";
  dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .option(
      "--parts <name...>",
      `which to run: ${PARTS.map(({ name }) => name).join(", ")} (default: ${DEFAULT_PARTS.join(" ")})`,
    )
    .option("--out <dir>", "the folder for the parts' runs (default: under results/, named from the model)")
    .option(...SHARED.concurrency)
    .addOption(formatOption("text", "markdown"))
    .option("--dry-run", "say how long each part would take and what it could detect, then stop");
  addModelFlags(command)
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. The same command resumes.`)
    .action(async (flags: Flags) => {
      const own = loadSettings(flags, { download: downloadWatcher() });
      const render = flags.format === "markdown" ? findingsMarkdown : findingsText;
      let errors = 0;
      for (const [index, part] of partsNamed(flags.parts ?? DEFAULT_PARTS).entries()) {
        const settings = settingsFor(part, own, flags.out);
        const gap = index > 0 ? "\n" : "";
        if (flags.dryRun) {
          print(`${gap}Part ${part.name}`);
          await printForecast(settings);
        } else {
          const result = await play(settings);
          errors += result.errors;
          print(gap + render(findingsOf(part, await summarise([result.folder], { base: part.base }))));
        }
      }
      reportErrors(errors);
    });
}
