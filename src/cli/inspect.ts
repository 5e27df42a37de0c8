import type { Command } from "commander";
import { type InspectOptions, inspect } from "../author/inspect/inspect.js";
import { renderInspection } from "../author/inspect/render.js";
import { oneOf } from "./flag-values.js";
import { interruptSignal, print, warn } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<toolset>", "a tool set's file, a snapshot, or a bundled name")
    .option("--format <format>", "text or json (default: text)", oneOf(["text", "json"]))
    .option("--definitions", "also print the definitions as a model sees them")
    .option("--context-size <n>", "the context that the definitions should fit (default: 8192)")
    .option("--crowd <n>", "how many tools of other servers a crowded tool set has, up to 300")
    .option("--tool-timeout <time>", "the most that a server may take to start and list its tools (default: 60s)")
    .action(async (reference: string, flags: InspectOptions & { format?: "text" | "json"; definitions?: boolean }) => {
      const inspection = await inspect(reference, { ...flags, signal: interruptSignal() });
      // Nothing is called here, so which calls would be run is beside the point.
      for (const warning of inspection.warnings) if (!warning.includes("scored but not run")) warn(warning);
      print(flags.format === "json" ? JSON.stringify(inspection, null, 2) : renderInspection(inspection, flags));
    });
}
