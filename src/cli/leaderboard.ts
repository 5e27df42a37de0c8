import type { Command } from "commander";
import { leaderboard, staleFiles } from "../compare/report/leaderboard/leaderboard.js";
import { writeOutput } from "../compare/report/write.js";
import { inform, print } from "./output.js";

const COMMITTED = "results/LEADERBOARD.md";

interface Flags {
  output?: string;
  scenarios?: string[];
  exploratory?: string[];
  check?: boolean;
}

export function define(command: Command): void {
  command
    .argument("<dir...>", "the folders of runs, or a folder that holds them")
    .option("--output <file>", "write the page to this file, and its plots beside it (default: stdout, no plots)")
    .option("--scenarios <scenario...>", "your own scenarios in these runs, to work out the guessing baseline")
    .option("--exploratory <dir...>", "further runs, ranked apart in tables marked as exploratory")
    .option("--check", `write nothing, and exit 1 if --output is stale (default: ${COMMITTED})`)
    .action(async (folders: string[], flags: Flags) => {
      const output = flags.output ?? (flags.check ? COMMITTED : undefined);
      const { markdown, plots } = await leaderboard(folders, { ...flags, output });
      if (output === undefined) return print(markdown);
      const files = new Map([[output, markdown], ...plots]);
      if (!flags.check) {
        for (const [path, text] of files) writeOutput(path, text);
        return inform(`Wrote ${output} and its plots.`);
      }
      const stale = staleFiles(files);
      if (stale.length === 0) return inform(`${output} is up to date.`);
      inform(`Stale or missing: ${stale.join(", ")}\nRun this command with --output ${output} and without --check.`);
      process.exitCode = 1;
    });
}
