import { existsSync } from "node:fs";
import { basename } from "node:path";
import { InputError } from "../../base/errors.js";
import { findClientConfig, type GivenServer, readClientConfig } from "./client-config.js";
import { commandOf, splitCommandLine } from "./command-line.js";

export interface TargetFlags {
  /** Which server of a client's config. */
  server?: string;
  /** Each is `NAME=VALUE`, or `NAME` to pass the variable on. */
  env?: string[];
  /** Each is `Name: value`. */
  header?: string[];
}

/** Words that say how a server is started, but not which. */
const LAUNCHERS =
  /^(npx|npm|pnpm|yarn|bunx?|deno|node|tsx|uvx?|pipx|python[\d.]*|go|cargo|dotnet|java|docker|sh|bash|cmd|run|exec|dlx|start)$/;
const PLAIN_NAMES = /^(index|main|server|cli|app|mcp|__main__|dist|build|src|lib|bin|out|\.*)$/;

const isUrl = (word: string): boolean => /^[a-z]+:\/\//i.test(word);
const isConfig = (word: string): boolean => /\.jsonc?$/i.test(word) && (!/\s/.test(word) || existsSync(word));
const isCommandLine = (word: string): boolean => /\s/.test(word) && !existsSync(word);

/** Whether the word names the server all by itself, so that what follows cannot be the server's arguments. */
export function isWholeTarget(word: string): boolean {
  return isUrl(word) || isConfig(word) || isCommandLine(word);
}

/** Takes a command with its arguments, a URL, a client's config, or nothing, which means the project's config. */
export function readTarget(words: string[], flags: TargetFlags): GivenServer {
  const [first = findClientConfig(), ...rest] = words;
  if (flags.server !== undefined && !isConfig(first)) {
    throw new InputError("--server picks one server of a client's config. To name the tool set, use --name.");
  }
  const given = isConfig(first) ? readClientConfig(first, flags.server) : fromWords(first, rest);
  const [flag, needs] = given.url === undefined ? (["header", "URL"] as const) : (["env", "command"] as const);
  if (flags[flag] !== undefined) throw new InputError(`--${flag} goes with a ${needs}. Remove it.`);
  return {
    ...given,
    env: { ...given.env, ...Object.fromEntries(flags.env?.map(envEntry) ?? []) },
    headers: { ...given.headers, ...Object.fromEntries(flags.header?.map(headerEntry) ?? []) },
  };
}

function fromWords(first: string, rest: string[]): GivenServer {
  const empty = { origin: "the command line", args: [], env: {}, headers: {}, cwd: process.cwd() };
  if (isUrl(first)) {
    const host = URL.canParse(first) ? new URL(first).hostname : "";
    const label = host.split(".").find((part) => !/^(mcp|api|www|localhost|\d*|\[.*)$/.test(part));
    return { ...empty, name: label ?? "server", url: first };
  }
  if (/^[\w.-]+:\d+(\/|$)/.test(first)) throw new InputError("A URL must start with http:// or https://.");
  const words = [...(isCommandLine(first) ? splitCommandLine(first) : [first]), ...rest];
  const { command, args, env } = commandOf(words);
  return { ...empty, name: nameFrom([command, ...args]), command, args, env };
}

/** The package or script that the command runs, or else the project's folder. */
function nameFrom(words: string[]): string {
  const program = words.find((word) => !word.startsWith("-") && !LAUNCHERS.test(basename(word, ".exe"))) ?? "";
  const parts = /[\s=]/.test(program) ? [] : program.split(/[/\\]/).slice(-3);
  const names = parts.reverse().map((part) => part.replace(/(?<=.)[@:].*|\.\w+$/g, ""));
  return names.find((name) => !PLAIN_NAMES.test(name)) ?? basename(process.cwd());
}

// Neither message quotes the text, which may be a secret given without its name.

function envEntry(text: string): [string, string] {
  const [, name, value] = /^([A-Za-z_]\w*)(?:=(.*))?$/s.exec(text) ?? [];
  if (name === undefined) throw new InputError("Write --env NAME=VALUE, or --env NAME to pass a variable on.");
  return [name, value ?? `\${${name}}`];
}

function headerEntry(text: string): [string, string] {
  const [, name, value = ""] = /^([\w-]+):\s*(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InputError('Write --header "Name: value".');
  return [name, value];
}
