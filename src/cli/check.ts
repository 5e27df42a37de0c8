import type { Command } from "commander";
import { check } from "../author/check/check.js";
import { sortFiles } from "../author/check/files.js";
import { renderCheck } from "../author/check/text.js";
import { bundlePath } from "../base/input/locate.js";
import { loadInputs } from "../run/inputs.js";
import { loadSettings } from "../run/settings.js";
import { oneOf } from "./flag-values.js";
import { interruptSignal, print, warn } from "./output.js";

interface Flags {
  scenarios?: string[];
  toolsets?: string[];
  format: "text" | "json";
}

export function define(command: Command): void {
  command
    .argument("[files...]", "scenario and tool set files, in any order")
    .option("--scenarios <x...>", "files, folders or bundled names (default: all bundled)")
    .option("--toolsets <x...>", "files, folders or bundled names (default: all bundled)")
    .option("--seeds <n>", "episodes for each pair (default: 1)")
    .option("--first-seed <n>", "(default: 1)")
    .option("--context-size <tokens>", "(default: 8192)")
    .option("--max-steps <n>", "replies in an episode (default: 10)")
    .option("--crowd <n>", "how many tools of other servers a crowded tool set has, up to 300")
    .option("--format <format>", "text or json", oneOf(["text", "json"]), "text")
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
