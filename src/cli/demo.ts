import { type Command, Option } from "commander";
import { wrapped } from "../base/columns.js";
import { forTerminal } from "../base/escape.js";
import { shellWord } from "../base/shell.js";
import { summarise } from "../compare/report/summary.js";
import type { Model } from "../model/types.js";
import type { Settings } from "../run/settings.js";
import { loadToolsets } from "../tools/load.js";
import { canAsk, confirm } from "./confirm.js";
import { chooseModel, downloadAdvice } from "./demo/choose-model.js";
import { readRecording, replayedModel } from "./demo/recording.js";
import { briefReport } from "./demo/screen.js";
import { demoSettings, recordedSettings } from "./demo/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { addModelFlags, SHARED } from "./flags.js";
import { inform, print, useColour, warn } from "./output.js";
import { play, reportErrors } from "./run.js";

interface Flags {
  seeds?: string;
  out?: string;
  yes?: boolean;
  recorded?: boolean;
}

const LIVE_ONLY = ["--seeds", "--calls", "--temperature", "--context-size", "--max-output-tokens"];
const viaNpm = (): boolean => process.env.npm_lifecycle_event === "start";
const again = (): string => (viaNpm() ? "npm start --" : "tooltrial demo");

export function define(command: Command): void {
  command
    .option("-y, --yes", "if no model is found, download Gemma 3 4B (about 3 GB) without asking")
    .addOption(
      new Option("--recorded", "replay a model's recorded replies, as when none is found").conflicts(["model", "yes"]),
    )
    .option("--seeds <n>", "episodes for each incident and tool set (default: 1)")
    .option(...SHARED.concurrency)
    .option(...SHARED.out);
  addModelFlags(command).action(async (flags: Flags) => {
    const settings = { ...demoSettings(flags), download: downloadWatcher() };
    const configured = settings.model.join(" and ");
    if (!flags.recorded && configured) return live(settings);

    const choice = flags.recorded
      ? { model: undefined, advice: [configured ? `${again()}    # runs ${configured}` : downloadAdvice(again())] }
      : await chooseModel(settings, { ask: consent(flags), warn, command: again() });
    if (choice.model) return live(settings, choice.model);

    const given = command.options.filter((option) => option.attributeName() in flags);
    for (const { long = "" } of given) if (LIVE_ONLY.includes(long)) warn(`${long} has no effect on a recording.`);
    await replay(recordedSettings(settings), choice.advice);
  });
}

function consent({ yes }: Flags): ((question: string) => Promise<boolean>) | undefined {
  if (yes) return async () => true;
  return canAsk()
    ? (question) => confirm(`${question}\nIf not, you get a recorded model's result instead.`)
    : undefined;
}

async function live(settings: Settings, model?: Model): Promise<void> {
  const name = model?.identity.name ?? settings.model.join(" and ");
  inform(`Running ${name}. For a recorded result in seconds instead: ${again()} --recorded`);
  await compare(settings, model, []);
}

async function replay(settings: Settings, advice: string[]): Promise<void> {
  const recording = readRecording();
  await compare(settings, replayedModel(recording, settings), [
    `No model ran just now. These were the recorded replies of ${recording.model.name.replace(/^gguf:|\.gguf$/g, "")},`,
    "replayed through the real tools and scorer. For a live model:",
    ...advice.map((line) => `  ${line}`),
  ]);
}

async function compare(settings: Settings, model: Model | undefined, closing: string[]): Promise<void> {
  const { folder, errors } = await play(settings, model && [model]);
  const opening = [
    `The job is to diagnose ${settings.scenarios.length} simulated outages, with each of two tool designs:`,
    ...loadToolsets(settings.toolsets).flatMap(({ name, description = "" }) =>
      wrapped(description, `  ${name.padEnd(9)}`),
    ),
  ];
  const next = [
    ...closing,
    `The whole report, with every transcript${viaNpm() ? ' ("npm link" puts tooltrial on your PATH)' : ""}:`,
    `  tooltrial report ${shellWord(folder)} --output demo.html`,
  ];
  const report = briefReport(await summarise([folder]), useColour());
  print([forTerminal(opening.join("\n")), report, forTerminal(next.join("\n"))].join("\n\n"));
  reportErrors(errors);
}
