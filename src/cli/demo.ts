import type { Command } from "commander";
import { forTerminal } from "../base/escape.js";
import { canAsk, confirm } from "./confirm.js";
import { chooseModel } from "./demo/choose-model.js";
import { demoSettings } from "./demo/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addModelFlags, SHARED } from "./flags.js";
import { inform, print, warn } from "./output.js";
import { runAndReport } from "./run.js";

export function define(command: Command): void {
  command
    .option("--seeds <n>", "episodes for each incident and tool set (default: 1)")
    .option(...SHARED.concurrency)
    .option(...SHARED.out);
  addModelFlags(command).action(async (flags: { seeds?: string; out?: string }) => {
    const settings = { ...demoSettings(flags), download: downloadWatcher() };
    const announce = (model: string): void =>
      inform(`Comparing naive and compact on ${settings.scenarios.length} easy incidents, with ${model}.`);
    if (settings.model.length > 0) {
      announce(settings.model.join(" and "));
      return runAndReport(settings);
    }

    const choice = await chooseModel(settings, {
      ask: canAsk() ? confirm : undefined,
      warn,
      command: process.env.npm_lifecycle_event === "start" ? "npm start --" : "tooltrial demo",
    });
    announce(choice.model?.identity.name ?? "reference, a script, since no model is at hand");
    if (choice.model) return runAndReport(settings, [choice.model]);
    await runAndReport({ ...settings, model: ["reference"] });
    print("\nNo model ran. reference is a script that knows the answers, so only the token figures mean anything.");
    print(forTerminal(`To compare on a real model:\n  ${choice.advice.join("\nor:\n  ")}`));
  });
}
