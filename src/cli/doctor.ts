import type { Command } from "commander";
import { loadSettings } from "../run/settings.js";
import { examinationText, examine } from "./doctor/doctor.js";
import { addModelFlags, formatOption } from "./flags.js";
import { interruptSignal, print } from "./output.js";

export function define(command: Command): void {
  command
    .option("--toolsets <toolset...>", "the tool sets whose servers to check (default: naive compact)")
    .addOption(formatOption("text", "json"));
  addModelFlags(command).action(async (flags: { format?: "text" | "json" }) => {
    const examination = await examine(loadSettings(flags), interruptSignal());
    print(flags.format === "json" ? JSON.stringify(examination, null, 2) : examinationText(examination));
    if (!examination.ok) process.exitCode = 1;
  });
}
