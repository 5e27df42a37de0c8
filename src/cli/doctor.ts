import type { Command } from "commander";
import { loadSettings } from "../run/settings.js";
import { examinationText, examine } from "./doctor/doctor.js";
import { oneOf } from "./flag-values.js";
import { addModelFlags } from "./flags.js";
import { interruptSignal, print } from "./output.js";

export function define(command: Command): void {
  addModelFlags(command)
    .option("--toolsets <x...>", "the tool sets whose servers to check (default: naive compact)")
    .option("--format <format>", "text or json", oneOf(["text", "json"]), "text")
    .action(async (flags: { format: "text" | "json" }) => {
      const examination = await examine(loadSettings(flags), interruptSignal());
      print(flags.format === "json" ? JSON.stringify(examination, null, 2) : examinationText(examination));
      if (!examination.ok) process.exitCode = 1;
    });
}
