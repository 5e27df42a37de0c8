import type { Command } from "commander";
import { type Initialised, type InitOptions, init, rememberModel } from "../author/init/init.js";
import { describeFiles, nextSteps } from "../author/init/next-steps.js";
import { isWholeTarget } from "../author/init/target.js";
import { WRITER_DEFAULTS } from "../author/tasks/generate/generate.js";
import { generatedText } from "../author/tasks/generate/text.js";
import { didYouMean, InputError } from "../base/errors.js";
import { forTerminal } from "../base/escape.js";
import type { Model } from "../model/types.js";
import { loadSettings, type Settings } from "../run/settings.js";
import { canAsk, confirm } from "./confirm.js";
import { chooseModel } from "./demo/choose-model.js";
import { downloadWatcher } from "./download-progress.js";
import { SHARED } from "./flags.js";
import { inform, interruptSignal, print, warn } from "./output.js";
import { openWriter, refuseScriptAsWriter, writeTasks } from "./write-tasks.js";

type Flags = Pick<InitOptions, "server" | "env" | "header" | "name" | "dir" | "force"> & {
  toolTimeout?: string;
  model?: string;
  baseUrl?: string;
};

const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function define(command: Command): void {
  command
    .argument(
      "[command...]",
      "the server's command and arguments, its URL, or an MCP client's config file (default: the project's)",
    )
    .option("--server <name>", "which server to take from the config file")
    .option("--env <name[=value]>", "an environment variable for the server; may be repeated", gather)
    .option("--header <name: value>", "an HTTP header for the server; may be repeated", gather)
    .option("--name <name>", "the tool set's name (default: from the config entry, URL, command or folder)")
    .option("--dir <dir>", "where the tool set, snapshot and tasks go (default: tooltrial)")
    .option(
      "--model <model>",
      "have this model write the tasks, and if it is local, name it in tooltrial.yaml (default: ask on a terminal, else write placeholders)",
    )
    .option(...SHARED.baseUrl)
    .option("--force", "replace files that exist")
    .option(...SHARED.toolTimeout)
    .passThroughOptions()
    .addHelpText("after", "\nFlags go before a command, since all that follows it is the server's.")
    .action(async (words: string[]) => {
      const target = withoutOurFlags(command, words);
      const flags = command.opts<Flags>();
      const signal = interruptSignal();
      const given = { toolTimeout: flags.toolTimeout, model: flags.model, baseUrl: flags.baseUrl };
      const settings = loadSettings(given, { ...WRITER_DEFAULTS, download: downloadWatcher(), signal });
      refuseScriptAsWriter(flags.model);
      const result = await init(target, { ...flags, toolTimeoutMs: settings.toolTimeoutMs, warn, signal });
      print(forTerminal(describeFiles(result)));
      let generated = false;
      try {
        const model = await (flags.model ? openWriter(flags.model, settings) : offerWriter(settings));
        const chosen = flags.model ?? (settings.model.length === 0 ? model?.identity.name : undefined);
        if (chosen !== undefined && flags.baseUrl === undefined) rememberModel(result, chosen);
        generated = model !== undefined && (await replacePlaceholders(result, model));
      } finally {
        print(forTerminal(nextSteps(result, generated)));
      }
    });
}

/** A model that the settings name takes minutes, and may cost money, so it too needs a yes. */
async function offerWriter(settings: Settings): Promise<Model | undefined> {
  const spec = settings.model.find((each) => each !== "reference");
  const question = `Have ${spec ?? "a local model"} write tasks for every tool now?`;
  if (!canAsk() || !(await confirm(question))) return undefined;
  if (spec !== undefined) return openWriter(spec, settings);
  const { model } = await chooseModel({ ...settings, calls: "prompted" }, { ask: confirm, warn, command: "" });
  if (model === undefined) inform("No model was found, so the placeholders stay.");
  return model;
}

/** Whether any task was written. The summary names the tools that still lack some. */
async function replacePlaceholders({ tools, files }: Initialised, model: Model): Promise<boolean> {
  const generated = await writeTasks({ tools, model, output: files.tasks }, '"tooltrial tasks generate"');
  print(`\n${generatedText(generated, files.tasks)}`);
  return generated.added > 0;
}

/** What follows a URL, a config or a quoted command line can only be ours. */
function withoutOurFlags(command: Command, words: string[]): string[] {
  const [first, ...rest] = words;
  if (first === undefined) return words;
  if (!isWholeTarget(first)) {
    const flag = command.options.find(({ long }) => rest.some((word) => word.split("=")[0] === long))?.long;
    if (flag) warn(`${flag} follows the command, so the server gets it. If it is for init, put it first.`);
    return words;
  }
  const { operands, unknown } = command.parseOptions(rest);
  const [extra] = [...operands, ...unknown];
  if (extra === undefined) return [first];
  if (!extra.startsWith("-")) throw new InputError("Name one server: a command, a URL or a config.");
  const [flag = ""] = extra.split("=");
  throw new InputError(
    `Unknown flag ${flag}.${didYouMean(
      flag,
      command.options.map(({ long = "" }) => long),
    )}`,
  );
}
