import { extname } from "node:path";
import type { Command } from "commander";
import { InputError, suggestOrList } from "../base/errors.js";
import { readDecisionRuns } from "../compare/decisions/read.js";
import { renderDecisions } from "../compare/decisions/render.js";
import { summariseDecisions } from "../compare/decisions/summary.js";
import { byKind, readProbeRuns } from "../compare/probe/read.js";
import { renderProbes } from "../compare/probe/render.js";
import { summariseProbes } from "../compare/probe/summary.js";
import { REPORT_FORMATS, type ReportFormat, renderReport } from "../compare/report/render.js";
import { writeOutput } from "../compare/report/write.js";
import { suggesting } from "./flag-values.js";
import { inform, print, useColour } from "./output.js";

export interface ReportFlags {
  format?: string;
  output?: string;
}

interface ReportWriter {
  format: ReportFormat;
  colour: boolean;
  write(report: string): void;
}

const FORMAT_BY_ENDING: Record<string, string> = { ".md": "markdown", ".json": "json", ".csv": "csv", ".html": "html" };

export function define(command: Command): void {
  addReportFlags(command)
    .argument("<dir...>", "the folders of runs or of probes, or of one run's shards")
    .option("--base <name>", "the tool set that the others are compared with (default: the first)")
    .action(async (folders: string[], flags: ReportFlags & { base?: string }) => {
      const { format, colour, write } = reportWriter(flags);
      const { probes, decisions, episodes } = byKind(folders);
      const [probed] = [...probes, ...decisions];
      if (probed === undefined) return write(await renderReport(folders, format, { colour, base: flags.base }));
      if (episodes.length > 0 || (probes.length > 0 && decisions.length > 0)) {
        const kinds = episodes.length > 0 ? "Probes and episodes" : "Probes of tasks and of decisions";
        throw new InputError(`${kinds} are reported apart. Name one kind at a time, such as ${probed}.`);
      }
      if (decisions.length > 0) {
        return write(
          await renderDecisions(summariseDecisions(await readDecisionRuns(decisions), flags), format, colour),
        );
      }
      write(await renderProbes(summariseProbes(await readProbeRuns(probes), flags), format, colour));
    });
}

export function addReportFlags(command: Command): Command {
  return command
    .option(
      "--format <format>",
      `print as ${REPORT_FORMATS.join(", ")} (default: by the ending of --output, else text)`,
      suggesting(REPORT_FORMATS),
    )
    .option("--output <file>", "write the report to this file instead of stdout");
}

export function reportWriter({ format: named, output }: ReportFlags): ReportWriter {
  const wanted = named ?? FORMAT_BY_ENDING[extname(output ?? "").toLowerCase()] ?? "text";
  const format = REPORT_FORMATS.find((name) => name === wanted.toLowerCase());
  if (format === undefined) {
    throw new InputError(`--format: there is no format "${wanted}".${suggestOrList(wanted, [...REPORT_FORMATS])}`);
  }
  return {
    format,
    colour: output === undefined && useColour(),
    write(report) {
      if (output === undefined) return print(report);
      writeOutput(output, report);
      inform(`Wrote ${output}.`);
    },
  };
}
