import { basename } from "node:path";
import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { costText } from "../compare/study/cost.js";
import { readFindings } from "../compare/study/findings.js";
import { openStudy, type Study, studyFolder } from "../compare/study/parts.js";
import { EPISODE_PARTS, PROBING_PARTS } from "../compare/study/plan.js";
import { findingsMarkdown, findingsText } from "../compare/study/render.js";
import { runStudy, runsOf } from "../compare/study/run.js";
import type { Search } from "../compare/study/search.js";
import { runDecisions } from "../run/decisions/run.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { loadOneToolset } from "../run/one-toolset.js";
import { loadSettings, type Settings } from "../run/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addModelFlags, formatOption, SHARED } from "./flags.js";
import { inform, interruptSignal, print, warn } from "./output.js";
import { storing } from "./probe.js";
import { play, printForecast, reportErrors } from "./run.js";

interface Flags {
  parts?: string[];
  out?: string;
  format?: "text" | "markdown";
  dryRun?: boolean;
  stored?: boolean;
}

export function define(command: Command): void {
  const ofEpisodes = EPISODE_PARTS.map(({ name }) => name);
  command
    .option(
      "--parts <name...>",
      `which to run, of ${PROBING_PARTS.join(", ")} (default: all that apply), or by episodes alone: ${ofEpisodes.join(", ")}`,
    )
    .option("--out <dir>", "the folder for the parts (default: under results/, named from the model)")
    .option(...SHARED.concurrency)
    .addOption(formatOption("text", "markdown"))
    .option("--dry-run", "say how many tokens and how long each part would take, then stop")
    .option("--stored", "print the findings of what the folder holds, and run nothing");
  addModelFlags(command)
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. The same command resumes.`)
    .action(async (flags: Flags) => {
      const settings = loadSettings(flags, { download: downloadWatcher() });
      if (flags.stored) return printFindings(flags.out ?? studyFolder(settings), flags);
      const study = await openStudy(settings, flags, warn);
      if (flags.dryRun) return printCost(study);
      const probe = (step: Parameters<typeof runDecisions>[0]): Promise<string> =>
        storing((hooks) => runDecisions(step, hooks));
      const errors = await runStudy(study, { say: inform, probe, play, search });
      await printFindings(study.folder, flags);
      reportErrors(errors);
    });
}

async function printFindings(folder: string, { format, stored }: Flags): Promise<void> {
  const findings = await readFindings(folder);
  if (stored && findings.length === 0) {
    throw new InputError(
      `${folder} holds no findings of a study. Name a study's folder with --out, or leave --stored out.`,
    );
  }
  print(format === "markdown" ? findingsMarkdown(findings) : findingsText(findings));
}

async function printCost(study: Study): Promise<void> {
  const probing = study.parts.filter((part) => PROBING_PARTS.some((name) => name === part));
  if (probing.length > 0) print(await costText({ ...study, parts: probing }));
  for (const part of study.parts.slice(probing.length)) {
    print(`${part === study.parts[0] ? "" : "\n"}Part ${part}`);
    for (const settings of await runsOf(study, part)) await printForecast(settings);
  }
}

async function search(settings: Settings, output: string, maxEvaluatedTokens: number): Promise<Search> {
  const { optimize } = await import("../author/optimize/optimize.js");
  const [from = ""] = settings.toolsets;
  const report = await optimize(
    from,
    { ...settings, by: "call", signal: interruptSignal() },
    // A design that fails its test is played too, or the test would select what the episodes show.
    { output, goal: "success", maxEvaluatedTokens, writeRejected: true, warn, say: inform },
  );
  const { model = "", message, evaluatedTokens, improved, files, split } = report;
  const { sealed: test, edits } = report.rejected ?? report;
  const file = files.toolset ?? files.rejected;
  const design =
    file === undefined || test.before === null
      ? undefined
      : {
          name: loadOneToolset(file, {}).name,
          file: basename(file),
          edits: edits.map(({ where, after }) => `${where}: ${after}`),
          improved,
          test,
        };
  return { format: 1, model, message, evaluatedTokens, heldOut: split?.sealed ?? [], design };
}
