import type { Argument, Command, Option } from "commander";
import { bundledNames } from "../base/input/locate.js";
import { wordsOf } from "./flag-values.js";
import { buildProgram } from "./program.js";

interface Candidates {
  /** What the shell adds by itself. */
  paths: "files" | "folders" | "none";
  words: [word: string, description?: string][];
}

const NOTHING: Candidates = { paths: "none", words: [] };

/** Answers a completion script. `words` follow `tooltrial`, and the last is the one being typed. */
export async function complete(words: string[]): Promise<string> {
  const parts = words.flatMap(splitAtEquals);
  // To bash, the `=` of `--flag=value` is a word.
  const current = parts.pop()?.replace(/^=$/, "") ?? "";
  const before = parts.filter((word) => word !== "=");
  const found = candidates(await buildProgram((name) => name === before[0]), before, current);
  const matching = found.words.filter(([word]) => word.startsWith(current));
  return [found.paths, ...matching.map((pair) => pair.join("\t"))].join("\n");
}

function splitAtEquals(word: string): string[] {
  return /^(--[^=]+)=(.*)$/s.exec(word)?.slice(1) ?? [word];
}

function candidates(command: Command, before: string[], current: string): Candidates {
  const help = command.createHelp();
  const [first, ...rest] = before;
  if (command.commands.length > 0 && first !== undefined) {
    if (first === "help") return rest.length === 0 ? candidates(command, [], current) : NOTHING;
    const subcommand = command.commands.find((each) => each.name() === first);
    return subcommand ? candidates(subcommand, rest, current) : NOTHING;
  }
  const { option, needsValue, operands } = position(command, before);
  const last = command.registeredArguments.at(-1);
  // All that follows another program's name is that program's.
  if (last?.name() === "command" && operands > 0) return { paths: "files", words: [] };
  if (option && (needsValue || !current.startsWith("-"))) return valuesOf(option, option.flags.split(" ").at(-1));
  if (!current.startsWith("-")) {
    if (command.commands.length > 0) {
      return { paths: "none", words: help.visibleCommands(command).map((each) => [each.name(), each.description()]) };
    }
    const argument = command.registeredArguments[operands] ?? (last?.variadic ? last : undefined);
    if (argument) return valuesOf(argument, argument.name());
  }
  return {
    paths: "none",
    words: help.visibleOptions(command).map(({ long = "", description }) => [long, description]),
  };
}

/** The flag that would take the next word, if any, and how many arguments have been given. */
function position(command: Command, words: string[]): { option?: Option; needsValue: boolean; operands: number } {
  let option: Option | undefined;
  let [needsValue, operands] = [false, 0];
  for (const word of words) {
    if (word.startsWith("-") && !needsValue) {
      option = command.options.find((each) => each.long === word && (each.required || each.optional));
      needsValue = option?.required ?? false;
    } else {
      if (option === undefined) operands++;
      else if (!option.variadic) option = undefined;
      needsValue = false;
    }
  }
  return { option, needsValue, operands };
}

/** A value's kind is told by its name in the help, such as `<dir>` or `<toolset...>`. */
function valuesOf({ argChoices, parseArg }: Option | Argument, name = ""): Candidates {
  const offer = (paths: Candidates["paths"], words: readonly string[] = []): Candidates => ({
    paths,
    words: words.map((word) => [word]),
  });
  const choices = argChoices ?? wordsOf(parseArg);
  if (choices) return offer("none", choices);
  if (name.includes("toolset")) return offer("files", bundledNames("toolsets"));
  if (name.includes("scenario")) return offer("files", bundledNames("scenarios"));
  if (name.includes("dir")) return offer("folders");
  return /file|path|command/.test(name) ? offer("files") : NOTHING;
}
