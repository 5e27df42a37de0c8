import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { loadSettings } from "../run/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { wholeNumber } from "./flag-values.js";
import { formatOption, SHARED } from "./flags.js";
import { interruptSignal, print, warn } from "./output.js";
import { FROM_PROJECT, projectTaskFile, projectToolset } from "./project.js";

type Format = "text" | "json";

const NAME_THE_OUTPUT = "Name the file to write: --output FILE.";

export function define(command: Command): void {
  command.helpCommand("help [command]", "show a command's flags and examples");
  defineGenerate(command.command("generate").description("have a model write requests for every tool"));
  defineImport(command.command("import").description("turn other tools' test cases, or chat logs, into tasks"));
  defineCheck(
    command.command("check").description("show which tools lack tasks, and which tasks give the answer away"),
  );
}

function addCommonFlags(command: Command): Command {
  return command.addOption(formatOption("text", "json")).option(...SHARED.toolTimeout);
}

interface GenerateFlags {
  output?: string;
  perTool?: number;
  seed?: number;
  verbose?: boolean;
  format?: Format;
}

function defineGenerate(command: Command): void {
  command
    .argument("[toolset]", `a tool set's file, or a snapshot ${FROM_PROJECT}`)
    .option("--output <file>", "the task file to write, or to add to; needed if you name a tool set")
    .option("--per-tool <n>", "how many tasks each tool should have (default: 3)", wholeNumber(1, 100))
    .option("--model <model>", "the model that writes: ollama:NAME, openai:NAME, gguf:FILE or hf:OWNER/REPO:QUANT")
    .option(...SHARED.baseUrl)
    .option(...SHARED.temperature)
    .option(...SHARED.contextSize)
    .option("--max-output-tokens <n>", "the most tokens in one draft; raise it for a model that thinks (default: 160)")
    .option(...SHARED.timeout)
    .option(...SHARED.cacheDir)
    .option("--seed <n>", "the random seed (default: 1 for a new file, else random)", wholeNumber(0, 2 ** 31 - 1))
    .option("--verbose", "also show the drafts that are dropped, and why");
  addCommonFlags(command).action(async (named: string | undefined, flags: GenerateFlags) => {
    const reference = named ?? projectToolset();
    // Another tool set's tasks must not end up among the project's.
    if (named !== undefined && flags.output === undefined) throw new InputError(NAME_THE_OUTPUT);
    const output = flags.output ?? projectTaskFile(NAME_THE_OUTPUT);
    const { WRITER_DEFAULTS } = await import("../author/tasks/generate/generate.js");
    const { generatedText } = await import("../author/tasks/generate/text.js");
    const { listTools } = await import("../author/tasks/offered-tools.js");
    const { openWriter, refuseScriptAsWriter, writeTasks } = await import("./write-tasks.js");
    const { DEFAULT_MODEL } = await import("../run/models.js");
    const signal = interruptSignal();
    const settings = loadSettings(flags, { ...WRITER_DEFAULTS, download: downloadWatcher(), signal });
    const [spec = DEFAULT_MODEL] = settings.model;
    refuseScriptAsWriter(spec);
    const { tools } = await listTools(reference, { toolTimeoutMs: settings.toolTimeoutMs, signal, warn });
    const result = await writeTasks(
      { ...flags, output, tools, model: await openWriter(spec, settings) },
      "The same command",
    );
    print(flags.format === "json" ? JSON.stringify(result, null, 2) : generatedText(result, output));
    if (result.gaps.length > 0) process.exitCode = 1;
  });
}

function defineImport(command: Command): void {
  command
    .argument("<file...>", "promptfoo, MCPJam, BFCL, CSV, OpenAI messages, or a Claude Code or Codex transcript")
    .option("--toolset <toolset>", "keep only the cases that fit this tool set")
    .option("--output <file>", "the task file to write, or to add to")
    .option("--split <dir>", "for BFCL: write a snapshot and a task file for each list of tools");
  addCommonFlags(command).action(
    async (files: string[], flags: { toolset?: string; output?: string; split?: string; format?: Format }) => {
      if ((flags.output ?? flags.split) === undefined) throw new InputError(NAME_THE_OUTPUT);
      const { importTasks } = await import("../author/tasks/import/import.js");
      const { importText } = await import("../author/tasks/import/text.js");
      const options = { ...flags, toolTimeoutMs: loadSettings(flags).toolTimeoutMs, signal: interruptSignal(), warn };
      const imported = await importTasks(files, options);
      print(flags.format === "json" ? JSON.stringify(imported, null, 2) : importText(imported, options));
      if (imported.cases.every(({ taken }) => taken === "not at all")) {
        throw new InputError("No case could be taken, so nothing was written.");
      }
    },
  );
}

function defineCheck(command: Command): void {
  command
    .argument("[file...]", `task files, or folders of them ${FROM_PROJECT}`)
    .option("--toolset <toolset>", `a tool set's file, or a snapshot ${FROM_PROJECT}`);
  addCommonFlags(command).action(async (named: string[], flags: { toolset?: string; format?: Format }) => {
    const files = named.length > 0 ? named : [projectTaskFile("Name a task file.")];
    const toolset = flags.toolset ?? projectToolset("Name a tool set with --toolset.");
    const { reviewTasks, reviewText } = await import("../author/tasks/check.js");
    const { toolTimeoutMs } = loadSettings(flags);
    const review = await reviewTasks(files, toolset, { toolTimeoutMs, signal: interruptSignal(), warn });
    print(flags.format === "json" ? JSON.stringify(review, null, 2) : reviewText(review));
  });
}
