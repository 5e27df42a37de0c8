import { type Command, Option } from "commander";
import { inspect } from "../inspect/inspect.js";
import { renderInspection } from "../inspect/render.js";
import { print, warn } from "./output.js";

export function define(command: Command): void {
  command
    .argument("<toolset>", "a tool set's file, a snapshot, or a bundled name")
    .addOption(new Option("--format <format>", "what to print").choices(["text", "json"]).default("text"))
    .action(async (reference: string, flags: { format: "text" | "json" }) => {
      const inspection = await inspect(reference);
      for (const warning of inspection.warnings) warn(warning);
      print(flags.format === "json" ? JSON.stringify(inspection, null, 2) : renderInspection(inspection));
    });
}
