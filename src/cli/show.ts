import type { Command } from "commander";
import { type Choice, findEpisode } from "../compare/report/find-episode.js";
import { renderTranscript } from "../compare/report/transcript.js";
import { wholeNumber } from "./flag-values.js";
import { print } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<dir>", "the folder of a run")
    .option("--scenario <scenario>", "the episode's scenario")
    .option("--seed <n>", "the episode's seed", wholeNumber(0, 2 ** 31 - 1))
    .option("--toolset <toolset>", "the episode's tool set")
    .option("--model <name>", "the episode's model")
    .action(async (folder: string, choice: Choice) => print(renderTranscript(await findEpisode(folder, choice))));
}
