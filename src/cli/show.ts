import type { Command } from "commander";
import { type Choice, findEpisode } from "../compare/report/find-episode.js";
import { renderTranscript } from "../compare/report/transcript.js";
import { wholeNumber } from "./flag-values.js";
import { print } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<dir>", "a run's folder")
    .option("--scenario <name>", "the episode's scenario")
    .option("--seed <n>", "its seed", wholeNumber(0, 2 ** 31 - 1))
    .option("--toolset <name>", "its tool set")
    .option("--model <name>", "its model")
    .action(async (folder: string, choice: Choice) => print(renderTranscript(await findEpisode(folder, choice))));
}
