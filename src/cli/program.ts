import { Command, Help } from "commander";
import { forLog, forTerminal } from "../base/escape.js";
import { COMMANDS, examplesOf, pathOf } from "./commands.js";

const INTRODUCTION = `Measure which MCP tool design works better on a small local model.

A tool set is one design: the tools as a model sees them. A scenario is a job for the model: a simulated incident, or a task for your own server. An episode is one attempt at it.`;

/** Only the commands that are `wanted` get their flags and action, since importing all would make `--help` slow. */
export async function buildProgram(wanted: (name: string) => boolean = () => true): Promise<Command> {
  const program = new Command("tooltrial")
    .usage("<command> [options]")
    .description(INTRODUCTION)
    .helpOption("-h, --help", "show this help")
    .enablePositionalOptions()
    .configureHelp({
      subcommandTerm: (command) => command.name(),
      optionDescription: (option) => new Help().optionDescription(option) + (option.mandatory ? " (required)" : ""),
    })
    .configureOutput({ outputError: (text, write) => write(forLog(forTerminal(text))) })
    .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2));

  for (const [heading, entries] of Object.entries(COMMANDS)) {
    program.commandsGroup(`${heading}:`);
    for (const { name, summary, load } of entries) {
      const command = program.command(name).description(summary);
      if (!wanted(name)) continue;
      (await load()).define(command);
      for (const each of [command, ...command.commands]) {
        each.addHelpText("after", ["\nExamples:", ...examplesOf(each)].join("\n  "));
        each.showHelpAfterError(`For example: ${examplesOf(each)[0]}\n"${pathOf(each)} --help" explains the flags.`);
      }
    }
  }
  return program.helpCommand("help [command]", "show a command's flags and examples");
}
