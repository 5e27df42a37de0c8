import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, resolve } from "node:path";
import { parseEnv } from "node:util";
import { findNodeAtLocation, getNodeValue, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { z } from "zod";
import { didYouMean, InputError } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { type Document, readText } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";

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
  httpUrl: z.string().optional(),
  headers: values.optional(),
});

export function findClientConfig(): string {
  const [file, other] = PROJECT_CONFIGS.filter((name) => existsSync(name));
  if (other !== undefined) throw new InputError(`Both ${file} and ${other} are here. Name one of them.`);
  if (file !== undefined) return file;
  throw new InputError(
    `There is no ${PROJECT_CONFIGS.join(" or ")} here. Name your server's command, its URL or a client's config:\n` +
      "  tooltrial init node dist/server.js\n  tooltrial init http://127.0.0.1:3000/mcp\n  tooltrial init claude_desktop_config.json",
  );
}

/** Reads one server from the config of Claude Desktop, Claude Code, Cursor or VS Code. */
export function readClientConfig(file: string, wanted: string | undefined): GivenServer {
  const { name, document } = pickServer(file, wanted);
  const entry = validate(entrySchema, document);
  const url = entry.url ?? entry.httpUrl;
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
  const cwd = translate(entry.cwd ?? ".");
  return {
    ...common,
    command: translate(entry.command ?? ""),
    args: entry.args?.map(translate) ?? [],
    env: { ...(fromFile as Record<string, string>), ...translateAll(entry.env) },
    cwd: cwd.startsWith("${") ? cwd : resolve(workspace, cwd),
  };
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

  // Claude Code keeps a project's own servers under its path, and those win.
  const locations = [["mcpServers"], ["servers"], ["mcp", "servers"], ["projects", process.cwd(), "mcpServers"]];
  const servers = new Map(
    locations.flatMap((path) => {
      const node = findNodeAtLocation(root, path);
      const properties = node?.type === "object" ? (node.children ?? []) : [];
      return properties.flatMap(({ children: [key, value] = [] }) =>
        key && value ? [[String(key.value), value] as const] : [],
      );
    }),
  );
  const names = [...servers.keys()];
  const name = wanted ?? (names.length === 1 ? names[0] : undefined);
  const node = name === undefined ? undefined : servers.get(name);
  if (name === undefined || node === undefined) throw new InputError([{ file, message: whyNoServer(names, wanted) }]);
  const lineOf: Document["lineOf"] = (path) => lineAt((findNodeAtLocation(node, path as string[]) ?? node).offset);
  return { name, document: { file, value: getNodeValue(node), lineOf } };
}

function whyNoServer(names: string[], wanted: string | undefined): string {
  if (names.length === 0) return 'has no server under "mcpServers" or "servers". Name the config of an MCP client.';
  if (wanted !== undefined) return `has no server "${wanted}".${didYouMean(wanted, names)}`;
  return `has ${names.length} servers: ${names.join(", ")}. Pick one with --server NAME.`;
}

/** A config that belongs to the user, not to a project, is taken to be used in the current folder. */
function workspaceOf(file: string): string {
  const folder = dirname(resolve(file));
  const project = /^\.(vscode|cursor)$/.test(basename(folder)) ? dirname(folder) : folder;
  const inProject = project !== folder || basename(file) === ".mcp.json";
  return inProject && project !== homedir() ? project : process.cwd();
}

/** What an editor would ask the user for, `${input:api-key}`, becomes the variable API_KEY. */
function translateVariables(text: string, workspace: string): string {
  const known = new Map([
    ["workspaceFolder", workspace],
    ["workspaceFolderBasename", basename(workspace)],
    ["userHome", "${HOME}"],
    ["pathSeparator", "/"],
    ["/", "/"],
  ]);
  return text.replace(/\$\{(?:(env|input):(?!-))?([^}]+)\}/g, (whole, kind: string | undefined, name: string) => {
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
