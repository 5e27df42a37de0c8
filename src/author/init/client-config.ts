import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, resolve } from "node:path";
import { parseEnv } from "node:util";
import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { z } from "zod";
import { InputError, suggestOrList } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { type Document, readText } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";
import { commandOf, splitCommandLine } from "./command-line.js";

/** A server as the user has it, secrets and absolute paths included. Variables are written `${NAME}`. */
export interface GivenServer {
  name: string;
  /** Where it was read from, for messages. */
  origin: string;
  command?: string;
  args: string[];
  env: Record<string, string>;
  cwd: string;
  url?: string;
  headers: Record<string, string>;
}

const PROJECT_CONFIGS = [".mcp.json", ".cursor/mcp.json", ".vscode/mcp.json"];

// Its own refusal, because the usual one would quote the value.
const values = z
  .custom<Record<string, unknown>>(isRecord, "must be a mapping of names to values")
  .transform((record) =>
    Object.entries(record).flatMap(([name, value]) => (value === null ? [] : [[name, String(value)] as const])),
  );

const entrySchema = z.object({
  command: z.string().min(1).optional(),
  args: z.array(z.string(), "must be a list").optional(),
  env: values.optional(),
  envFile: z.string().optional(),
  cwd: z.string().optional(),
  url: z.string().optional(),
  headers: values.optional(),
});

/** Gemini CLI's and Windsurf's names come after the usual one. */
const URL_KEYS = ["url", "httpUrl", "serverUrl"];

/** Where clients keep their servers. Claude Code has a project's own under its path, and those win. */
const locations = (): string[][] => [
  ...["mcpServers", "servers", "mcp", "context_servers", "amp.mcpServers"].map((key) => [key]),
  ["mcp", "servers"],
  ["customizations", "vscode", "mcp", "servers"],
  ["projects", process.cwd(), "mcpServers"],
];

/** OpenCode lists the command with its arguments, and Zed once nested all three under `command`. */
function inUsualForm(entry: unknown): unknown {
  if (!isRecord(entry)) return entry;
  const url = URL_KEYS.map((key) => entry[key]).find((value) => value !== undefined);
  const usual = { env: entry.environment, ...entry, url };
  const { command } = entry;
  if (Array.isArray(command))
    return { ...usual, command: command[0], args: [command.slice(1), entry.args ?? []].flat() };
  return isRecord(command) ? { ...usual, ...command, command: command.path } : usual;
}

export function findClientConfig(): string {
  const [file, other] = PROJECT_CONFIGS.filter((name) => existsSync(name));
  if (other !== undefined) throw new InputError(`Both ${file} and ${other} are here. Name one of them.`);
  if (file !== undefined) return file;
  throw new InputError(
    `There is no ${PROJECT_CONFIGS.join(" or ")} here. Name your server's command, its URL or a client's config:\n` +
      "  tooltrial init node dist/server.js\n  tooltrial init http://127.0.0.1:3000/mcp\n  tooltrial init claude_desktop_config.json",
  );
}

/** Reads one server from an MCP client's JSON config. */
export function readClientConfig(file: string, wanted: string | undefined): GivenServer {
  const { name, document } = pickServer(file, wanted);
  const entry = validate(entrySchema, document);
  const { url } = entry;
  if ((entry.command === undefined) === (url === undefined)) {
    throw new InputError([problemAt(document, [], `Server "${name}" must have either "command" or "url".`)]);
  }
  const workspace = workspaceOf(file);
  const translate = (text: string): string => translateVariables(text, workspace);
  const translateAll = (entries: (readonly [string, string])[] = []): Record<string, string> =>
    Object.fromEntries(entries.map(([key, value]) => [key, translate(value)]));
  const common = { name, origin: file, args: [], env: {}, headers: {}, cwd: workspace };
  if (url !== undefined) return { ...common, url: translate(url), headers: translateAll(entry.headers) };

  const fromFile = entry.envFile ? parseEnv(readText(resolve(workspace, translate(entry.envFile)))) : {};
  const given = translate(entry.cwd ?? ".");
  const cwd = given.startsWith("${") ? given : resolve(workspace, given);
  const { command, args, env } = commandIn(entry.command ?? "", (word) =>
    existsSync(resolve(cwd, translate(word).replace("${HOME}", homedir()))),
  );
  return {
    ...common,
    command: translate(command),
    args: [...args, ...(entry.args ?? [])].map(translate),
    env: { ...(fromFile as Record<string, string>), ...translateAll(entry.env), ...translateAll(Object.entries(env)) },
    cwd,
  };
}

/** Cursor takes a whole command line in `command`. It is split before variables are filled in, as those may hold spaces. */
function commandIn(written: string, exists: (path: string) => boolean): ReturnType<typeof commandOf> {
  if (!/\s/.test(written) || exists(written)) return { command: written, args: [], env: {} };
  const words = splitCommandLine(written);
  // A program whose path has spaces may be followed by arguments, or be on another machine.
  const pathOf = (count: number): string => words.slice(0, count).join(" ");
  const isProgram = (path: string): boolean => exists(path) || /^[a-z]:[\\/].*\.(?:exe|cmd|bat)$/i.test(path);
  const length = words.findIndex((_, index) => isProgram(pathOf(index + 1))) + 1;
  return commandOf(length > 1 ? [pathOf(length), ...words.slice(length)] : words);
}

function pickServer(file: string, wanted: string | undefined): { name: string; document: Document } {
  const text = readText(file);
  const lineAt = (offset: number): number => text.slice(0, offset).split("\n").length;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (root === undefined || error !== undefined) {
    const cause = error
      ? printParseErrorCode(error.error)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase()
      : "it is empty";
    throw new InputError([{ file, line: lineAt(error?.offset ?? 0), message: `is not valid JSON: ${cause}.` }]);
  }

  const wrapped = locations().flatMap((path) =>
    // OpenCode has its servers straight under `mcp`, where other clients have settings.
    entriesOf(findNodeAtLocation(root, path)).filter((entry) => path.join() !== "mcp" || isServer(entry)),
  );
  // Plugins ship their servers with no key around them.
  const bare = entriesOf(root).filter(isServer);
  const servers = new Map(wrapped.length > 0 ? wrapped : bare);
  const names = [...servers.keys()];
  const name = wanted ?? (names.length === 1 ? names[0] : undefined);
  const node = name === undefined ? undefined : servers.get(name);
  if (name === undefined || node === undefined) throw new InputError([{ file, message: whyNoServer(names, wanted) }]);
  const lineOf: Document["lineOf"] = (path) => lineAt((findNodeAtLocation(node, path as string[]) ?? node).offset);
  return { name, document: { file, value: inUsualForm(getNodeValue(node)), lineOf } };
}

/** The keys of a `package.json` that hold a `url` are no servers. */
function isServer([name, node]: [string, Node]): boolean {
  const keys = entriesOf(node).map(([key]) => key);
  const hasUrl = keys.some((key) => URL_KEYS.includes(key));
  return keys.includes("command") || (hasUrl && !/^(?:repository|bugs|author|funding)$/.test(name));
}

function entriesOf(node: Node | undefined): [string, Node][] {
  const properties = node?.type === "object" ? (node.children ?? []) : [];
  return properties.flatMap(({ children: [key, value] = [] }) => (key && value ? [[String(key.value), value]] : []));
}

function whyNoServer(names: string[], wanted: string | undefined): string {
  if (names.length === 0) return 'has no server under "mcpServers" or "servers". Name the config of an MCP client.';
  if (wanted !== undefined) return `has no server "${wanted}".${suggestOrList(wanted, names)}`;
  return `has ${names.length} servers: ${names.join(", ")}. Pick one with --server NAME.`;
}

/** A config that belongs to the user, not to a project, is taken to be used in the current folder. */
function workspaceOf(file: string): string {
  const folder = dirname(resolve(file));
  const project = /^\.(vscode|cursor|zed|gemini|roo|devcontainer)$/.test(basename(folder)) ? dirname(folder) : folder;
  const inProject = project !== folder || basename(file) === ".mcp.json";
  return inProject && project !== homedir() ? project : process.cwd();
}

/** What an editor would ask the user for, `${input:api-key}`, becomes the variable API_KEY. */
function translateVariables(text: string, workspace: string): string {
  const known = new Map([
    ["workspaceFolder", workspace],
    ["workspaceFolderBasename", basename(workspace)],
    ["CLAUDE_PLUGIN_ROOT", workspace],
    ["userHome", "${HOME}"],
    ["pathSeparator", "/"],
    ["/", "/"],
  ]);
  // OpenCode leaves the dollar out.
  const usual = text.replace(/(?<!\$)(?=\{env:\w+\})/g, "$");
  return usual.replace(/\$\{(?:(env|input):(?!-))?([^}]+)\}/g, (whole, kind: string | undefined, name: string) => {
    if (kind === undefined) return known.get(name) ?? whole;
    return `\${${kind === "env" ? name : variableName(name)}}`;
  });
}

export function variableName(text: string): string {
  const name = text
    .replace(/([a-z])([A-Z])/g, "$1_$2")
    .replace(/\W+/g, "_")
    .toUpperCase();
  return /^\d/.test(name) ? `_${name}` : name;
}
