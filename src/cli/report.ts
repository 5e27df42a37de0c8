import type { Command } from "commander";
import { didYouMean, InputError } from "../input/errors.js";
import { REPORT_FORMATS, renderReport } from "../report/render.js";
import { writeOutput } from "../report/write.js";
import { print, useColour } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<dir...>", "the folders of runs, or of one run's shards")
    .option("--format <format>", REPORT_FORMATS.join(", "), "text")
    .option("--output <file>", "write to this file instead of stdout")
    .option("--base <name>", "the tool set that the others are compared with (default: the first)")
    .action(async (folders: string[], flags: { format: string; output?: string; base?: string }) => {
      const format = REPORT_FORMATS.find((name) => name === flags.format.toLowerCase());
      if (format === undefined) {
        throw new InputError(
          `--format: there is no format "${flags.format}".${didYouMean(flags.format, REPORT_FORMATS)}`,
        );
      }
      const colour = flags.output === undefined && useColour();
      const report = await renderReport(folders, format, { colour, base: flags.base });
      if (flags.output === undefined) print(report);
      else writeOutput(flags.output, report);
    });
}
