import type { Command } from "commander";
import { type InspectOptions, inspect } from "../author/inspect/inspect.js";
import { renderInspection } from "../author/inspect/render.js";
import { isAboutRunningCalls } from "../tools/live/offer.js";
import { formatOption, SHARED } from "./flags.js";
import { interruptSignal, print, warn } from "./output.js";
import { FROM_PROJECT, projectToolset } from "./project.js";

type Flags = InspectOptions & { format?: "text" | "json"; definitions?: boolean };

export function define(command: Command): void {
  command
    .argument("[toolset]", `a tool set's file, a snapshot or a bundled name ${FROM_PROJECT}`)
    .addOption(formatOption("text", "json"))
    .option("--definitions", "also print the definitions as a model sees them")
    .option(...SHARED.contextSize)
    .option(...SHARED.crowd)
    .option(...SHARED.toolTimeout)
    .action(async (named: string | undefined, flags: Flags) => {
      const inspection = await inspect(named ?? projectToolset(), { ...flags, signal: interruptSignal() });
      for (const warning of inspection.warnings) if (!isAboutRunningCalls(warning)) warn(warning);
      print(flags.format === "json" ? JSON.stringify(inspection, null, 2) : renderInspection(inspection, flags));
    });
}
