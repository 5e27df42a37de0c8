import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Command, Option } from "commander";
import { clientConfig, httpConfig } from "../author/serve/client-config.js";
import { checkAccess } from "../author/serve/guards.js";
import type { ServeSettings } from "../author/serve/serve.js";
import { InputError } from "../base/errors.js";
import { byteSize, duration, wholeNumber } from "./flag-values.js";
import { inform, print } from "./output.js";
import { stopSignal } from "./stop-signal.js";

const HTTP_ONLY = "HTTP options:";
const ON_A_TERMINAL =
  "This waits for an MCP client on stdin. --print-config shows how a client starts it, and --http PORT serves HTTP. Ctrl-C stops it.";

interface Flags {
  scenario: string;
  seed: number;
  tools?: string[];
  out?: string;
  printConfig?: boolean;
  maxBody: number;
  callTimeout: number;
  http?: number;
  host: string;
  allowHost?: string[];
  callsPerMinute: number;
  maxSessions: number;
  idleTimeout: number;
}

export function define(command: Command): void {
  const limit = (flags: string, help: string, parse: (text: string) => number, usual: string): Option =>
    new Option(flags, help).argParser(parse).default(parse(usual), usual);
  command
    .argument("<toolset>", "a simulated tool set: a file or a bundled name")
    .requiredOption("--scenario <scenario>", "the incident or question: a file or a bundled name")
    .option("--seed <n>", "the random seed of the simulated system", wholeNumber(0, 2 ** 31 - 1), 1)
    .option("--tools <names...>", "serve only these tools")
    .option("--out <dir>", "record each call, its outcome and the evidence reached, in calls.jsonl")
    .option("--print-config", "print the entry for a client's config file, and exit")
    .addOption(limit("--max-body <size>", "the largest request to accept", byteSize, "1MB"))
    .addOption(limit("--call-timeout <time>", "the longest that a call may take", duration, "10s"))
    .option("--http <port>", "serve Streamable HTTP at /mcp instead of stdio; 0 picks a port", wholeNumber(0, 65_535))
    .optionsGroup(HTTP_ONLY)
    .option(
      "--host <address>",
      "with --http: the address to bind; any but loopback needs TOOLTRIAL_SERVE_KEY",
      "127.0.0.1",
    )
    .option("--allow-host <names...>", "with --http: more host names to accept in the Host and Origin headers")
    .addOption(
      limit(
        "--calls-per-minute <n>",
        "with --http: the most calls a minute from one client",
        wholeNumber(1, 1_000_000),
        "600",
      ),
    )
    .addOption(limit("--max-sessions <n>", "with --http: the most clients at once", wholeNumber(1, 1_000_000), "1000"))
    .addOption(
      limit("--idle-timeout <time>", "with --http: forget a client that has been silent this long", duration, "2h"),
    )
    .action(async (toolset: string, flags: Flags) => {
      const given = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === "cli");
      const stray = given.find((option) => option.helpGroupHeading === HTTP_ONLY);
      if (stray && flags.http === undefined) throw new InputError(`${stray.long} applies only with --http PORT.`);
      const settings = settingsOf(flags);
      if (settings.port !== undefined) checkAccess(settings);
      const signal = stopSignal();
      const { loadContent } = await import("../author/serve/content.js");
      const content = loadContent({ ...flags, toolset });
      if (!flags.printConfig && settings.port === undefined && process.stdin.isTTY) inform(ON_A_TERMINAL);
      if (!flags.printConfig) await (await import("../author/serve/serve.js")).serve(content, settings, signal);
      else if (settings.port !== undefined) print(httpConfig(settings, settings.port));
      else print(clientConfig({ command: process.execPath, args: argumentsFor(toolset, flags, given) }));
    });
}

function settingsOf(flags: Flags): ServeSettings {
  return {
    port: flags.http,
    host: flags.host,
    key: process.env.TOOLTRIAL_SERVE_KEY || undefined,
    allowHosts: flags.allowHost ?? [],
    maxBodyBytes: flags.maxBody,
    callTimeoutMs: flags.callTimeout,
    callsPerMinute: flags.callsPerMinute,
    maxSessions: flags.maxSessions,
    idleTimeoutMs: flags.idleTimeout,
    out: flags.out,
  };
}

/** A client starts the server from a folder and a PATH of its own, so every path is absolute. */
function argumentsFor(toolset: string, flags: Flags, given: Option[]): string[] {
  const located = (reference: string): string => (existsSync(reference) ? resolve(reference) : reference);
  const optional: Record<string, string[] | undefined> = {
    "--tools": flags.tools,
    "--out": [resolve(flags.out ?? "")],
    "--max-body": [String(flags.maxBody)],
    "--call-timeout": [`${flags.callTimeout}ms`],
  };
  return [
    fileURLToPath(new URL("main.js", import.meta.url)),
    ...["serve", located(toolset), "--scenario", located(flags.scenario), "--seed", String(flags.seed)],
    ...given.flatMap(({ long = "" }) => (optional[long] ? [long, ...optional[long]] : [])),
  ];
}
