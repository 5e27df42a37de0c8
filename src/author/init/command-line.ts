import { InputError } from "../../base/errors.js";

/** Quotes group words as in a shell. A backslash stays, since it is more often part of a Windows path. */
export function splitCommandLine(line: string): string[] {
  const word = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
  const words = line.match(word) ?? [];
  if (line.replace(word, "").trim() !== "") throw new InputError("The command has a quote that is never closed.");
  if (words.some((part) => /^(&&?|\|\|?|\d?[<>].*)$|;$/.test(part))) {
    throw new InputError('No shell reads the command. For "&&", pipes or redirection, write: init sh -c "COMMAND"');
  }
  return words.map((part) => part.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

/** Leading `NAME=VALUE` words set variables, as in a shell. */
export function commandOf(words: string[]): { command: string; args: string[]; env: Record<string, string> } {
  const start = words.findIndex((word) => !/^[A-Za-z_]\w*=/.test(word));
  const [command, ...args] = start < 0 ? [] : words.slice(start);
  if (!command) throw new InputError("The command is empty. Give the one that starts your server.");
  const env = words
    .slice(0, start)
    .map((word) => [word.slice(0, word.indexOf("=")), word.slice(word.indexOf("=") + 1)]);
  return { command, args, env: Object.fromEntries(env) };
}
