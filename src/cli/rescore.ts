import type { Command } from "commander";
import { plural } from "../base/figures.js";
import { renderReport } from "../compare/report/render.js";
import { loadOnlyScenarios } from "../run/inputs.js";
import { rescoreRun } from "../run/rescore.js";
import { inform, interruptSignal, print, useColour, warn } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<dir>", "the folder of a run")
    .requiredOption("--out <dir>", "a new folder for the result")
    .option("--scenarios <scenario...>", "the run's tasks with edited expectations (default: the stored ones)")
    .action(async (folder: string, { out, scenarios: edited }: { out: string; scenarios?: string[] }) => {
      const scenarios = edited ? loadOnlyScenarios({ scenarios: edited }) : [];
      const { episodes, gained, lost } = await rescoreRun(folder, { out, scenarios, warn, signal: interruptSignal() });
      inform(`Scored ${plural(episodes, "episode")} into ${out}: ${gained} became solved, and ${lost} unsolved.`);
      print(await renderReport([out], "text", { colour: useColour() }));
    });
}
