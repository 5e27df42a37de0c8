import { type Command, Option } from "commander";
import { compare, readBaseline, saveBaseline } from "../tools/footprint/baseline.js";
import { measureCommand } from "../tools/footprint/command.js";
import { renderFootprint } from "../tools/footprint/text.js";
import { duration, percentage, wholeNumber } from "./flag-values.js";
import { formatOption } from "./flags.js";
import { interruptSignal, print } from "./output.js";

interface Flags {
  runs: number;
  duration?: number;
  size?: string[];
  save?: string;
  baseline?: string;
  threshold: number;
  format?: "text" | "json";
}

export function define(command: Command): void {
  command
    .usage("[options] -- <command...>")
    .argument("<command...>", "the program to measure, and its arguments")
    .passThroughOptions()
    .option("--runs <n>", "how many runs to take the median of", wholeNumber(1, 1000), 3)
    .option("--duration <time>", "stop each run after this long, for a server that never exits", duration)
    .option("--size <path...>", "what counts as size on disk (default: the program and the files that it is given)")
    .option("--save <file>", "write the figures as a baseline, unless they regressed")
    .option("--baseline <file>", "exit 1 if a figure grew past the threshold since this baseline")
    .addOption(
      new Option("--threshold <percent>", "how much a figure may grow").argParser(percentage).default(0.2, "20%"),
    )
    .addOption(formatOption("text", "json"))
    .action(async (words: string[], flags: Flags) => {
      const baseline = flags.baseline === undefined ? undefined : readBaseline(flags.baseline);
      const { runs, size } = flags;
      const measured = await measureCommand(words, {
        runs,
        size,
        durationMs: flags.duration,
        signal: interruptSignal(),
      });
      const comparison = baseline && compare(baseline, measured.figures, flags.threshold);
      print(
        flags.format === "json"
          ? JSON.stringify({ format: 1, runs, ...measured, ...comparison }, null, 2)
          : renderFootprint(measured, runs, comparison),
      );
      if (comparison?.regressions.length) process.exitCode = 1;
      else if (flags.save !== undefined) saveBaseline(flags.save, measured.figures);
    });
}
