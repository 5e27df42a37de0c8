import { extname } from "node:path";
import type { Command } from "commander";
import { didYouMean, InputError } from "../base/errors.js";
import { REPORT_FORMATS, renderReport } from "../compare/report/render.js";
import { writeOutput } from "../compare/report/write.js";
import { inform, print, useColour } from "./output.js";

const FORMAT_BY_ENDING: Record<string, string> = { ".md": "markdown", ".json": "json", ".csv": "csv", ".html": "html" };

export function define(command: Command): void {
  command
    .argument("<dir...>", "the folders of runs, or of one run's shards")
    .option("--format <format>", `${REPORT_FORMATS.join(", ")} (default: by the ending of --output, else text)`)
    .option("--output <file>", "write to this file instead of stdout")
    .option("--base <name>", "the tool set that the others are compared with (default: the first)")
    .action(async (folders: string[], flags: { format?: string; output?: string; base?: string }) => {
      const wanted = flags.format ?? FORMAT_BY_ENDING[extname(flags.output ?? "").toLowerCase()] ?? "text";
      const format = REPORT_FORMATS.find((name) => name === wanted.toLowerCase());
      if (format === undefined) {
        throw new InputError(`--format: there is no format "${wanted}".${didYouMean(wanted, REPORT_FORMATS)}`);
      }
      const colour = flags.output === undefined && useColour();
      const report = await renderReport(folders, format, { colour, base: flags.base });
      if (flags.output === undefined) return print(report);
      writeOutput(flags.output, report);
      inform(`Wrote ${flags.output}.`);
    });
}
