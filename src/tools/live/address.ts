import { relative, resolve } from "node:path";
import { InputError, type Problem } from "../../base/errors.js";
import { problemAt } from "../../base/input/validate.js";
import type { Address } from "../mcp/connect.js";
import { FIXTURE_ALIAS, type Fixture } from "./fixture.js";
import type { ServerEntry } from "./format.js";
import { type PathAliases, pathAliasesOf } from "./paths.js";
import { createRedactor, looksSecret, type NamedValue, secretsIn, secretsInUrl } from "./secrets.js";

export interface ResolvedServer {
  /** `${FIXTURE}` is still its alias here, since each start has a copy of its own. */
  address: Address;
  fixture?: Fixture;
  label: string;
  /** The command or URL with no variable filled in. */
  written: string;
  /** For what the model reads. */
  redactContent(text: string): string;
  /** For errors and warnings, which lose nothing if every variable's value and the folder are hidden too. */
  redactMessage(text: string): string;
  paths: PathAliases;
}

/** `${NAME}` or `${NAME:-default}`; `$${` is a literal `${`. */
export const VARIABLE = /\$\$\{|\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Python orders a set anew at each start, and a server that lists one would never match its snapshot. */
const STEADY_ENV = { PYTHONHASHSEED: "0" };

export function resolveServer(server: ServerEntry, environment: NodeJS.ProcessEnv = process.env): ResolvedServer {
  const problems: Problem[] = [];
  const secrets: NamedValue[] = [];
  const variables: NamedValue[] = [];
  const complain = (path: PropertyKey[], message: string): void => {
    problems.push(problemAt(server.document, ["server", ...path], message));
  };

  function expand(text: string, ...path: PropertyKey[]): string {
    return text.replace(VARIABLE, (_, name?: string, fallback?: string) => {
      if (name === undefined) return "${";
      if (name === "FIXTURE" && server.fixture) return FIXTURE_ALIAS;
      const value = fallback === undefined ? environment[name] : environment[name] || fallback;
      if (value === undefined) {
        complain(path, `The variable ${name} is not set. Set it, or give a default: \${${name}:-VALUE}.`);
        return "";
      }
      const isSecret = path[0] === "env" || path[0] === "headers" || looksSecret(name);
      (isSecret ? secrets : variables).push({ name, value });
      return value;
    });
  }

  function expandAll(key: "env" | "headers"): Record<string, string> {
    const entries = Object.entries(server[key] ?? {}).map(([name, text]) => ({ name, value: expand(text, key, name) }));
    secrets.push(...entries.filter(({ value }) => !value.includes(FIXTURE_ALIAS)));
    return Object.fromEntries(entries.map(({ name, value }) => [name, value]));
  }

  const address: Address = server.object
    ? { object: server.object }
    : server.url === undefined
      ? {
          command: expand(server.command ?? "", "command"),
          args: (server.args ?? []).map((arg, index) => expand(arg, "args", index)),
          env: { ...STEADY_ENV, ...expandAll("env") },
          cwd: resolve(server.folder, expand(server.cwd ?? ".", "cwd")),
        }
      : { url: expand(server.url, "url"), headers: expandAll("headers") };
  if ("url" in address && problems.length === 0) checkHttp(address, complain);
  if (server.fixture && "fault" in server.fixture) {
    const { folder, fault } = server.fixture;
    problems.push({ file: relative(".", folder) || ".", message: `Cannot use this as the fixture. ${fault}.` });
  }
  if (problems.length > 0) throw new InputError(problems);

  if ("args" in address) secrets.push(...address.args.flatMap((arg, index) => secretsIn(arg, address.args[index - 1])));
  else if ("url" in address) secrets.push(...secretsInUrl(address.url));
  const hideValues = createRedactor([...secrets, ...variables]);
  const paths = pathAliasesOf(server.folder, "cwd" in address ? address.cwd : server.folder);
  const written = server.object
    ? "in this process"
    : (server.url?.replace(/\?.*/, "") ?? [server.command, ...(server.args ?? [])].join(" "));
  return {
    address,
    fixture: server.fixture,
    label: `The server of "${server.owner}"`,
    written: hideValues(written).replace(/^(.{200}).+/s, "$1…"),
    redactContent: createRedactor(secrets),
    redactMessage: (text) => paths.shorten(hideValues(text)),
    paths,
  };
}

function checkHttp(
  { url, headers }: { url: string; headers: Record<string, string> },
  complain: (path: PropertyKey[], message: string) => void,
): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed === undefined || !/^https?:$/.test(parsed.protocol)) {
    complain(["url"], '"url" must be a whole address that starts with http:// or https://.');
  } else if (parsed.username !== "" || parsed.password !== "") {
    complain(["url"], '"url" cannot hold a user name or password. Send them in an Authorization header.');
  }
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || !/^[\t -~\x80-\xff]*$/.test(value.trim())) {
      complain(
        ["headers", name],
        `The header "${name}" has a character that HTTP does not allow, such as a line break.`,
      );
    }
  }
}
