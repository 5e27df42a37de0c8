import type { Command } from "commander";
import { check } from "../author/check/check.js";
import { sortFiles } from "../author/check/files.js";
import { renderCheck } from "../author/check/text.js";
import { bundlePath } from "../base/input/locate.js";
import { loadInputs } from "../run/inputs.js";
import { loadSettings } from "../run/settings.js";
import { formatOption, SHARED } from "./flags.js";
import { interruptSignal, print, warn } from "./output.js";

interface Flags {
  scenarios?: string[];
  toolsets?: string[];
  format?: "text" | "json";
}

export function define(command: Command): void {
  command
    .argument("[file...]", "scenario and tool set files, in any order")
    .option("--scenarios <scenario...>", "files, folders or bundled names (default: all bundled)")
    .option("--toolsets <toolset...>", "files, folders or bundled names (default: all bundled)")
    .option("--seeds <n>", "seeds to try for each scenario and tool set (default: 1)")
    .option(...SHARED.firstSeed)
    .option(...SHARED.contextSize)
    .option(...SHARED.maxSteps)
    .option(...SHARED.crowd)
    .addOption(formatOption("text", "json"))
    .action(async (files: string[], flags: Flags) => {
      const given = sortFiles(files);
      for (const kind of ["scenarios", "toolsets"] as const) {
        if (given[kind].length > 0) flags[kind] = [...given[kind], ...(flags[kind] ?? [])];
      }
      const everything = { scenarios: [bundlePath("scenarios")], toolsets: [bundlePath("toolsets")], seeds: 1 };
      const settings = loadSettings(flags, everything);
      const result = await check(loadInputs(settings), settings, { warn, signal: interruptSignal() });
      print(flags.format === "json" ? JSON.stringify(result, null, 2) : renderCheck(result));
      if (!result.passed) process.exitCode = 1;
    });
}
