import type { Command } from "commander";
import { type InitOptions, init } from "../author/init/init.js";
import { describeInit } from "../author/init/next-steps.js";
import { isWholeTarget } from "../author/init/target.js";
import { didYouMean, InputError } from "../base/errors.js";
import { forTerminal } from "../base/escape.js";
import { loadSettings } from "../run/settings.js";
import { interruptSignal, print, warn } from "./output.js";

type Flags = Pick<InitOptions, "server" | "env" | "header" | "name" | "dir" | "force"> & { toolTimeout?: string };

const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function define(command: Command): void {
  command
    .argument(
      "[server...]",
      "a command with its arguments, a URL, or a client's config (default: the project's config)",
    )
    .option("--server <name>", "which server of the config")
    .option("--env <name[=value]>", "a variable for the command; may be repeated", gather)
    .option("--header <name: value>", "a header for the URL; may be repeated", gather)
    .option("--name <name>", "the tool set's name (default: from the config entry, URL, command or folder)")
    .option("--dir <dir>", "where the tool set, snapshot and tasks go (default: tooltrial)")
    .option("--force", "replace files that exist")
    .option("--tool-timeout <time>", "the most that the server may take to start and list its tools (default: 60s)")
    .passThroughOptions()
    .addHelpText(
      "after",
      "\nFlags go before a command, since all that follows it is the server's:\n  tooltrial init --env TOKEN node dist/server.js --verbose",
    )
    .action(async (words: string[]) => {
      const target = withoutOurFlags(command, words);
      const flags = command.opts<Flags>();
      const { toolTimeoutMs } = loadSettings({ toolTimeout: flags.toolTimeout });
      print(
        forTerminal(describeInit(await init(target, { ...flags, toolTimeoutMs, warn, signal: interruptSignal() }))),
      );
    });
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
