import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { loadSettings } from "../run/settings.js";
import { oneOf } from "./flag-values.js";
import { interruptSignal, print, warn } from "./output.js";

type Format = "text" | "json";

export function define(command: Command): void {
  defineImport(command.command("import").description("turn other tools' cases, or logs, into tasks"));
}

function addCommonFlags(command: Command): Command {
  return command
    .option("--format <format>", "text or json (default: text)", oneOf(["text", "json"]))
    .option("--tool-timeout <time>", "the most that a server may take to start and list its tools (default: 60s)");
}

function defineImport(command: Command): void {
  command
    .argument("<file...>", "promptfoo, MCPJam, BFCL, CSV, OpenAI messages, or a Claude Code or Codex transcript")
    .option("--toolset <x>", "keep the cases that fit these tools, under their own names")
    .option("--output <file>", "the task file to write, or to add to")
    .option("--split <dir>", "for BFCL: write a snapshot and a task file for each list of tools");
  addCommonFlags(command).action(
    async (files: string[], flags: { toolset?: string; output?: string; split?: string; format?: Format }) => {
      if ((flags.output ?? flags.split) === undefined) throw new InputError("Name the file to write: --output FILE.");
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
